"""The car ahead of our first vehicle, and one that cuts in where there are no other cars."""

import dataclasses
import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.common.numbers import approach
from secure_fusion_ros.parameters.groups import Group, parameter
from secure_fusion_ros.sim.traffic.bodies import Body
from secure_fusion_ros.sim.vehicle import Vehicle, VehicleModel

Points = tuple[tuple[float, ...], ...]


@dataclass(frozen=True)
class LeaderConfig(Group):
    """The leader has the followers' lag and delay, and no limits. Its inputs add up."""

    accelerations: Points = parameter(
        (), "`[[time, m/s²], ...]`: each holds until the next.", minimum=-100
    )
    speeds: Points = parameter((), "`[[time, m/s], ...]`, joined by straight lines.", minimum=0)
    swing_amplitude: float = parameter(0.0, "Of a sine on the speed.", "m/s", minimum=0, maximum=50)
    swing_frequency: float = parameter(0.2, "Of that sine.", "Hz", above=0, maximum=5)
    smoothing: float = parameter(
        0.0, "Lag on its input; the paper's reference vehicle has the headway.", "s", minimum=0
    )
    file: str = parameter("", "CSV file with a speed trace, in place of `speeds`.")
    time_column: str = parameter("", "Its time column. Empty: found by name.")
    speed_column: str = parameter("", "Its speed column. Empty: found by name.")
    unit: str = parameter(
        "", "Of that column: m/s, km/h, mph or knots. Empty: as the header says, or m/s."
    )

    def validate(self) -> None:
        for name in ("accelerations", "speeds"):
            points = getattr(self, name)
            if any(len(point) != 2 or point[0] < 0 or point[1] > 200 for point in points):
                raise InputError(f"{name}: expected [[time, value], ...], with values up to 200")
            if any(a[0] >= b[0] for a, b in pairwise(points)):
                raise InputError(f"{name}: the times must rise")
        if self.file and self.speeds:
            raise InputError("file: give either this or speeds")
        if not self.file and (self.time_column or self.speed_column or self.unit):
            raise InputError("file: a column or a unit is given, but no file (--leader)")


@dataclass(frozen=True)
class CutIn(Group):
    """A car moves in ahead of a follower. With a longer gap, the car ahead has moved out."""

    time: float | None = parameter(None, "When. Unset: never.", "s", minimum=0)
    vehicle: int = parameter(1, "Ahead of which follower.", minimum=1)
    gap: float = parameter(6.0, "The gap that it leaves.", "m", above=0)
    speed: float | None = parameter(
        None,
        "Its steady speed. Unset: it drives as the old predecessor does. It sends no V2V.",
        "m/s",
        minimum=0,
        maximum=100,
    )


class Leader:
    def __init__(
        self,
        config: LeaderConfig,
        speeds: tuple[np.ndarray, np.ndarray] | None,
        model: VehicleModel,
        body: Body,
        steps: int,
        dt: float,
    ) -> None:
        self._commands, self.body = leader_commands(config, speeds, steps, dt), body
        model = dataclasses.replace(
            model.undisturbed(), max_acceleration=None, max_deceleration=None
        )
        self.vehicle = Vehicle(model, body.rear, body.speed, dt)

    def step(self, step: int) -> tuple[float, float, float]:
        """Gives what it says over V2V as it moves on. After its last step, it begins again."""
        vehicle, command = self.vehicle, self._commands[step % max(len(self._commands) - 1, 1)]
        stands = vehicle.speed == 0.0 and not vehicle.model.can_reverse
        said = max(command, 0.0) if stands else command, vehicle.acceleration, vehicle.speed
        vehicle.step(command)
        self.body = self.body._replace(
            rear=vehicle.position, speed=vehicle.speed, acceleration=vehicle.acceleration
        )
        return said


class Intruder:
    """It has no radio."""

    def __init__(self, cut_in: CutIn, ours: Body, predecessor: Body, dt: float) -> None:
        self._speed, self._rear, self._dt = cut_in.speed, ours.front + cut_in.gap, dt
        self._behind_predecessor = predecessor.rear - self._rear

    def step(self) -> None:
        self._rear += (self._speed or 0.0) * self._dt

    def body(self, predecessor: Body) -> Body:
        body = predecessor._replace(name="the car that cut in", equipped=False)
        if self._speed is None:
            return body._replace(rear=predecessor.rear - self._behind_predecessor)
        return body._replace(rear=self._rear, speed=self._speed, acceleration=0.0)


def leader_commands(
    config: LeaderConfig, speeds: tuple[np.ndarray, np.ndarray] | None, steps: int, dt: float
) -> list[float]:
    """The leader's command in each step. `speeds` are the times and values of a speed trace."""
    edges = np.arange(steps + 1) * dt
    speed = config.swing_amplitude * np.sin(math.tau * config.swing_frequency * edges)
    if speeds is not None:
        speed += np.interp(edges, *speeds)
    if config.accelerations:
        times, values = np.array(config.accelerations).T
        times = np.append(times, max(times[-1], edges[-1]) + 1.0)
        speed += np.interp(edges, times, np.append(0.0, np.cumsum(values * np.diff(times))))
    commands = (np.diff(speed) / dt).tolist()
    if config.smoothing:
        state = 0.0
        for step, command in enumerate(commands):
            commands[step] = state = approach(state, command, config.smoothing, dt)
    return commands
