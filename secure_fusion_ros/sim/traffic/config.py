"""The sections of a scenario that has other cars."""

from dataclasses import dataclass
from enum import Enum
from itertools import pairwise

from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.parameters.groups import Group, parameter
from secure_fusion_ros.sim.leader import Points

MAX_CARS = 500
TIGHTEST_RADIUS = 15.0
LONGEST_TRANSITION = 500.0


def _check_rows(name: str, rows: Points, form: str) -> None:
    """`form` names the columns, of which the first must rise from zero or later."""
    if any(len(row) != len(form.split(",")) or row[0] < 0 for row in rows):
        raise InputError(f"{name}: expected [[{form}], ...], with no negative {form.split(',')[0]}")
    if any(a[0] >= b[0] for a, b in pairwise(rows)):
        raise InputError(f"{name}: each {form.split(',')[0]} must be greater than the one before")


@dataclass(frozen=True)
class RoadModel(Group):
    """Lane 0 is the right one of our direction, and distances count along its middle."""

    lanes: int = parameter(1, "In our direction; they count to the left.", minimum=1, maximum=6)
    oncoming_lanes: int = parameter(0, "To the left of those.", minimum=0, maximum=6)
    lane_width: float = parameter(3.5, "Of each.", "m", minimum=2, maximum=6)
    bends: Points = parameter(
        (),
        "`[[distance, radius], ...]`: each holds until the next. Positive is left, 0 straight.",
        "m",
        minimum=-1e7,
        maximum=1e7,
    )
    transition: float = parameter(
        0.0, "Over which a bend tightens or opens.", "m", minimum=0, maximum=LONGEST_TRANSITION
    )
    repeat: float | None = parameter(
        None, "The bends begin again after this. Unset: never.", "m", minimum=500, maximum=1e7
    )

    def validate(self) -> None:
        _check_rows("bends", self.bends, "distance, radius")
        least = TIGHTEST_RADIUS + (self.lanes + self.oncoming_lanes) * self.lane_width
        if any(0 < abs(radius) < least for _, radius in self.bends):
            raise InputError(f"bends: a road of this width needs a radius of {least:g} m or more")
        ends = [*(start for start, _ in self.bends), *filter(None, [self.repeat])]
        if any(b - a < self.transition or b <= a for a, b in pairwise(ends)):
            raise InputError("bends: each needs room for its transition, also before `repeat`")
        if self.repeat and self.bends and self.bends[-1][1]:
            raise InputError("repeat: the last of the bends must be straight, as the start is")


@dataclass(frozen=True)
class Steering(Group):
    lane: float = parameter(0.0, "In which it starts.", minimum=-20, maximum=20)
    offset: float = parameter(
        0.0, "Of its middle, to the left of that lane's.", "m", minimum=-500, maximum=500
    )
    lane_changes: Points = parameter(
        (), "`[[time, lane, duration], ...]`, in s.", minimum=-20, maximum=1e6
    )

    def validate(self) -> None:
        changes = self.lane_changes
        _check_rows("lane_changes", changes, "time, lane, duration")
        if any(duration < 0.5 or lane > 20 for _, lane, duration in changes):
            raise InputError("lane_changes: each takes 0.5 s or more, to a lane from -20 to 20")
        if any(a[0] + a[2] > b[0] for a, b in pairwise(changes)):
            raise InputError("lane_changes: each must end before the next begins")


class Direction(Enum):
    OURS = "ours"
    ONCOMING = "oncoming"
    TO_THE_LEFT = "to_the_left"
    TO_THE_RIGHT = "to_the_right"


@dataclass(frozen=True)
class CarModel(Steering):
    """A car that keeps to its script, whatever we do."""

    gap: float = parameter(
        50.0, "From our bumper to its nearest face, at the start.", "m", minimum=-1e4, maximum=1e7
    )
    speed: float = parameter(0.0, "Steady. 0: it is parked.", "m/s", minimum=0, maximum=100)
    speeds: Points = parameter(
        (), "In place of that: `[[time, m/s], ...]`, joined by straight lines.", minimum=0
    )
    side_speeds: Points = parameter(
        (), "To the left, in the same form. They add to its lane changes.", minimum=-100
    )
    direction: Direction = parameter(Direction.OURS, "Along the road, or across it.")
    length: float = parameter(4.5, "Bumper to bumper.", "m", above=0, maximum=100)
    width: float = parameter(1.8, "Side to side.", "m", above=0, maximum=10)
    count: int = parameter(1, "A row of so many alike.", minimum=1, maximum=MAX_CARS)
    spacing: float = parameter(20.0, "From one of them to the next.", "m", above=0, maximum=1e5)
    lost_by: tuple[str, ...] = parameter((), "Sensors that do not list it.")
    lost_during: tuple[float, ...] = parameter(
        (), "`[start, end]` of that. Empty: always.", "s", minimum=0
    )
    solid: bool = parameter(True, "False: it can be driven over or under, as a manhole cover can.")
    equipped: bool | None = parameter(None, "Whether it has a radio. Unset: by `v2v.equipped`.")

    def validate(self) -> None:
        super().validate()
        for name, rows in [("speeds", self.speeds), ("side_speeds", self.side_speeds)]:
            _check_rows(name, rows, "time, speed")
            if any(speed > 100 for _, speed in rows):
                raise InputError(f"{name}: none may be above 100 m/s")
        if self.speed and self.speeds:
            raise InputError("speed: give either this or speeds")
        during = self.lost_during
        if during and not (self.lost_by and len(during) == 2 and during[0] < during[1]):
            raise InputError("lost_during: expected [start, end], and the sensors in lost_by")


class Driver(Enum):
    OURS = "ours"
    SUMO = "sumo"


class SumoModel(Enum):
    ACC = "ACC"
    IDM = "IDM"
    KRAUSS = "Krauss"
    PLOEG = "Ploeg"


@dataclass(frozen=True)
class TrafficModel(Group):
    """Cars that SUMO drives. It also steers one vehicle of ours. Several keep their lane."""

    spacing: float | None = parameter(
        None, "Mean distance between cars in a lane. Unset: no SUMO.", "m", minimum=20, maximum=1e4
    )
    speed_limit: float = parameter(30.0, "For the others.", "m/s", minimum=5, maximum=60)
    lorries: float = parameter(0.0, "Their share.", minimum=0, maximum=0.5)
    pushy: float = parameter(
        0.0, "Share of drivers who are fast, follow closely and cut in.", minimum=0, maximum=0.5
    )
    parked: float = parameter(
        0.0, "Share of the places at both kerbs that are taken.", minimum=0, maximum=1
    )
    ramp_every: float = parameter(
        2000.0, "An on-ramp, and on a single lane also an exit.", "m", minimum=400, maximum=1e5
    )
    jam_every: float | None = parameter(
        None, "Mean distance until cars ahead stop or crawl. Unset: never.", "m", minimum=200
    )
    jam_time: float = parameter(20.0, "For how long, on average.", "s", above=0, maximum=600)
    driver: Driver = parameter(Driver.OURS, "`sumo`: SUMO sets our speed, to compare.")
    sumo_model: SumoModel = parameter(SumoModel.ACC, "The car-following model that it then uses.")
    ploeg_headway: float = parameter(
        0.5,
        "The time gap of Plexe's `Ploeg`, behind a lead with a radio.",
        "s",
        above=0,
        maximum=10,
    )

    @property
    def model_name(self) -> str:
        name = self.sumo_model.value
        return f"{name} at {self.ploeg_headway:g} s" if self.sumo_model is SumoModel.PLOEG else name
