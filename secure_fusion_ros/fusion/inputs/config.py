"""The parameters of one range sensor."""

import math
from dataclasses import dataclass, replace
from enum import Enum
from functools import cached_property, lru_cache
from typing import NamedTuple

from secure_fusion_ros.common.budget import CLOUDS, LISTS, SCANS, VALUES, Allowance
from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.parameters.groups import Group, group, parameter
from secure_fusion_ros.parameters.inputs import BUDGET, MESSAGE_TYPE, check_field
from secure_fusion_ros.safety.limits import gaps_for

MAX_NOISE_FRACTION = 0.9
LIST_MISS_TIME = 0.3
CORRIDOR = 1.5
OUR_SHARE = 2 / 3
"""Of the corridor: what our own vehicle takes up."""
SMALLEST_CAR = 1.0
"""A vehicle whose corridor is narrower than this many m is taken for a model of a car."""
WIDEST = 2.6
"""No vehicle on a road is wider, in m."""
FARTHEST_MOUNT = 100
SIDEWAYS = (0.4, 0.005)
"""An honest object is off sideways by up to this share of the corridor, plus so many rad."""
STAND_IN_FRACTION = 0.1
"""Without a noise bound, objects are matched as if it were the corridor plus this share."""
USUAL_SECTOR = (-0.1, 0.1)
USUAL_BOX = ((0.0, -1.0, -0.5), (200.0, 1.0, 2.0))
OBJECT_FIELDS = "x y range azimuth length width z height yaw score valid id count".split()  # noqa: SIM905


class Errors(NamedTuple):
    """In m."""

    ahead: float
    aside: float
    """The largest errors forwards and sideways. Sensors need not mean the same point of a car."""
    along_bearing: float
    """The part of `aside` that comes from an error of distance."""
    side_noise: float
    """The part of `aside` that changes from list to list."""


class InputType(Enum):
    RANGE = "range"
    LASER_SCAN = "laser_scan"
    POINT_CLOUD = "point_cloud"
    FIELD = "field"
    OBJECTS = "objects"
    RANGE_AND_RATE = "range_and_rate"


class Reference(Enum):
    CENTRE = "centre"
    REAR = "rear"


@dataclass(frozen=True)
class Mount(Group):
    """Where a sensor sits, seen from the point on the vehicle from which the gap is measured."""

    x: float = parameter(0.0, "Forwards.", "m", minimum=-FARTHEST_MOUNT, maximum=FARTHEST_MOUNT)
    y: float = parameter(0.0, "To the left.", "m", minimum=-100, maximum=100)
    z: float | None = parameter(
        None,
        "Clouds and lists: height above the road, from which heights then count.",
        "m",
        minimum=0,
    )
    yaw: float = parameter(0.0, "Turned to the left.", "rad", minimum=-7, maximum=7)
    pitch: float = parameter(0.0, "Tilted down.", "rad", minimum=-1.5, maximum=1.5)
    roll: float = parameter(0.0, "Its left side raised.", "rad", minimum=-7, maximum=7)


@dataclass(frozen=True)
class SensorConfig(Group):
    """One range sensor. Its span and its markers are in its own terms, before `offset`.

    They are also before `scale`, except for a `field`, whose `scale` makes metres of it.
    """

    name: str = ""
    topic: str = parameter("", "Empty: `range/<name>`, and in a CSV file the column `<name>`.")
    type: InputType = parameter(InputType.RANGE, "Kind of message.")
    noise_bound: float | None = parameter(
        None,
        "Largest error of an honest reading. Bounds and flags need it for every sensor.",
        "m",
        above=0,
        maximum=1000,
        changeable=True,
    )
    offset: float = parameter(
        0.0, "Added to the reading.", "m", minimum=-1000, maximum=1000, changeable=True
    )
    timeout: float = parameter(
        0.25, "Age at which a reading is stale.", "s", above=0, maximum=3600, changeable=True
    )
    min_range: float | None = parameter(
        None, "Nearest gap that it can see. Unset: as its messages say.", "m", minimum=0
    )
    max_range: float | None = parameter(
        None, "Farthest gap that it can see. Unset: as its messages say.", "m", above=0
    )
    no_target_values: tuple[float, ...] = parameter(
        (), "Readings that mean no target, such as `[0.0, 252.0]`. `+Inf` always does."
    )
    no_target_at_max: bool = parameter(False, "A reading of exactly `max_range` means no target.")
    use_stamp: bool = parameter(True, "False: ignore its stamps and use the arrival time.")
    field: str = parameter(
        "", "Type `field`: path of the distance. Type `objects`: path of the list."
    )
    message_type: str = parameter("", f"Types `field` and `objects`. {MESSAGE_TYPE}")
    scale: float = parameter(1.0, "The reading is multiplied by this, before `offset`.", above=0)
    angle_min: float = parameter(
        USUAL_SECTOR[0], "Type `laser_scan`: start of the sector.", "rad", minimum=-7, maximum=7
    )
    angle_max: float = parameter(
        USUAL_SECTOR[1], "Type `laser_scan`: end of the sector.", "rad", minimum=-7, maximum=7
    )
    box_min: tuple[float, ...] = parameter(
        USUAL_BOX[0],
        "Type `point_cloud`: least x, y, z, after `mount`. y counts from our path.",
        "m",
    )
    box_max: tuple[float, ...] = parameter(
        USUAL_BOX[1], "Type `point_cloud`: greatest x, y, z. The gap is along x.", "m"
    )
    min_returns: int = parameter(
        3,
        "Scans and clouds: take the n-th nearest return, so that stray ones do not count.",
        minimum=1,
    )
    noise_fraction: float = parameter(
        0.0,
        "Growth of the error with distance: it is at most `noise_bound` plus this times the gap.",
        minimum=0,
        maximum=MAX_NOISE_FRACTION,
        changeable=True,
    )
    latency: float = parameter(
        0.0,
        "How much older than its stamp a reading is.",
        "s",
        minimum=0,
        maximum=5,
        changeable=True,
    )
    mount: Mount = group(Mount)
    corridor: float | None = parameter(
        None,
        "How far to either side of our path a point may be. Unset: 1.5 for objects, else 1. Of an "
        "object with a width, the nearer side must be within two thirds of it.",
        "m",
        above=0,
        maximum=100,
    )
    object_x: str = parameter("", "Type `objects`: path, in an object, of its position forwards.")
    object_y: str = parameter("", "Path of its position to the left.")
    object_range: str = parameter("", "In place of those two: path of its distance.")
    object_azimuth: str = parameter("", "Path of its bearing.")
    position_scale: float = parameter(1.0, "Metres per unit of positions and lengths.", above=0)
    azimuth_scale: float = parameter(
        1.0, "Radians to the left per unit; -0.01745 for degrees clockwise."
    )
    object_length: str = parameter("", "Path of its length.")
    object_reference: Reference = parameter(
        Reference.CENTRE, "What the position is of. From a centre, half the length is taken off."
    )
    object_score: str = parameter("", "Path of its score.")
    min_score: float | None = parameter(None, "Objects with a lower score do not count.")
    object_valid: str = parameter("", "Path of its validity flag or status.")
    invalid_values: tuple[float, ...] = parameter((0.0,), "Values there that make it not count.")
    object_count: str = parameter("", "Path, in the message, of how much of the list is in use.")
    object_id: str = parameter(
        "", "For a sensor that sends one message for each object: path of its id."
    )
    miss_time: float | None = parameter(
        None,
        "How long an honest sensor may say no target while there is one. Unset: 0, and "
        f"{LIST_MISS_TIME} for type `objects`.",
        "s",
        minimum=0,
        maximum=5,
        changeable=True,
    )
    rate_bound: float | None = parameter(
        None,
        "Largest error of an honest rate. If set, this sensor's rates count.",
        "m/s",
        above=0,
        maximum=100,
        changeable=True,
    )
    rate_field: str = parameter(
        "",
        "Path of the rate at which the distance grows: in the message, or for type `objects` in an "
        "object. In a CSV file it names a column; empty: `<name>_rate`, and `rate` for objects.",
    )
    rate_scale: float = parameter(
        1.0, "m/s per unit of `rate_field`; negative if that counts closing as positive."
    )
    field_of_view: float | None = parameter(
        None,
        "Type `objects`: in all, about straight ahead. Only within it does a missing object count "
        "against the sensor. Unset: 0.6.",
        "rad",
        above=0,
        maximum=7,
    )
    object_width: str = parameter("", "Path of an object's width.")
    object_z: str = parameter("", "Path of the height of its middle. It counts with `mount.z`.")
    object_height: str = parameter("", "Path of its extent upwards.")
    rate_over_ground: bool | None = parameter(
        None,
        "Type `objects`: whether its speeds are over the ground, and not relative to us. Unset: as "
        "usual for a known type; relative with a `rate_field`.",
    )
    object_yaw: str = parameter(
        "", "Path of an object's heading, in the unit of `azimuth_scale`. Its sizes turn with it."
    )
    budget: float = parameter(1.0, BUDGET, minimum=0.1, maximum=1000)
    side_bound: float = parameter(
        0.0,
        "Type `objects`: largest error of an honest object to the side. The proof needs it.",
        "m",
        minimum=0,
        maximum=100,
    )
    side_fraction: float = parameter(
        0.0, "This times the gap adds to `side_bound`.", minimum=0, maximum=1
    )

    @property
    def allowance(self) -> Allowance:
        """How much it may send to a node."""
        usual = {InputType.LASER_SCAN: SCANS, InputType.POINT_CLOUD: CLOUDS}.get(self.type, VALUES)
        return (LISTS if self.lists_objects and not self.object_id else usual).times(self.budget)

    @property
    def lists_objects(self) -> bool:
        return self.type is InputType.OBJECTS

    @property
    def half_lane(self) -> float:
        """`corridor`, or its default for objects. All sizes of objects follow from it."""
        return self.corridor or CORRIDOR

    @cached_property
    def size(self) -> float:
        """1 for a car. A smaller vehicle's lengths and speeds are less by this factor."""
        return min(self.half_lane / SMALLEST_CAR, 1.0)

    @property
    def longest_miss(self) -> float:
        """`miss_time`, or its default."""
        if self.miss_time is not None:
            return self.miss_time
        return LIST_MISS_TIME if self.lists_objects else 0.0

    @property
    def input_topic(self) -> str:
        return self.topic or f"range/{self.name}"

    @property
    def sees_shapes(self) -> bool:
        """Whether its messages hold points or objects, among which the target must be chosen."""
        return self.type not in (InputType.RANGE, InputType.FIELD, InputType.RANGE_AND_RATE)

    @cached_property
    def _line(self) -> tuple[float, float]:
        """Slope and intercept of `gap`. Points and objects have passed the mount already."""
        slope, mount = 1.0 if self.type is InputType.FIELD else self.scale, self.mount
        if self.sees_shapes:
            return slope, self.offset
        return slope * math.cos(mount.yaw) * math.cos(mount.pitch), self.offset + mount.x

    def gap(self, reading: float) -> float:
        """What a reading in the sensor's own terms says of the gap."""
        slope, intercept = self._line
        return reading * slope + intercept

    def reading(self, gap: float) -> float:
        """The inverse of `gap`."""
        slope, intercept = self._line
        return (gap - intercept) / slope

    def bound_at(self, gap: float) -> float:
        """The largest error of an honest reading of `gap`."""
        return (self.noise_bound or 0.0) + self.noise_fraction * max(gap, 0.0)

    def errors_at(self, gap: float, aside: float) -> Errors:
        """Of an honest object. An error of its distance moves it along its bearing."""
        gap, corridor = max(gap, 0.0), self.half_lane
        ahead = self.bound_at(gap) or corridor + STAND_IN_FRACTION * gap
        along_bearing = ahead * abs(aside) / (math.hypot(gap, aside) or 1.0)
        usual = (SIDEWAYS[0] if self.lists_objects else 1.0) * corridor + SIDEWAYS[1] * gap
        declared = self.side_bound + self.side_fraction * gap
        side_noise = min(declared or usual, usual / 2) + along_bearing / 2
        return Errors(ahead, usual + along_bearing, along_bearing, side_noise)

    def gaps_for(self, low: float, high: float) -> tuple[float, float]:
        """The gaps at which a reading from `low` to `high` is within its bound, or a stand-in."""
        if self.noise_bound is None:
            return gaps_for(low, high, self.half_lane, STAND_IN_FRACTION)
        return gaps_for(low, high, self.noise_bound, self.noise_fraction)

    def validate(self) -> None:
        if self.max_range is not None and (self.min_range or 0.0) >= self.max_range:
            raise InputError("min_range: must be less than max_range")
        if self.angle_min >= self.angle_max:
            raise InputError("angle_min: must be less than angle_max")
        corners = zip(self.box_min, self.box_max, strict=False)
        if not len(self.box_min) == len(self.box_max) == 3 or any(a >= b for a, b in corners):
            raise InputError("box_min: must be [x, y, z], each less than its twin in box_max")
        if not self.sees_shapes and math.cos(self.mount.yaw) < 0.5:
            raise InputError("mount.yaw: a single beam must point ahead to see the gap")
        has_paths = self.type in (InputType.FIELD, InputType.OBJECTS)
        if (self.field and not has_paths) or (self.type is InputType.FIELD and not self.field):
            raise InputError(
                "field: 'type: field' needs a field path, and 'type: objects' may have one"
            )
        if self.message_type and not has_paths:
            raise InputError("type: only 'type: field' and 'type: objects' take a message_type")
        check_field("field", self.field)
        if self.rate_field and self.rate_bound is None:
            raise InputError("rate_field: rates count only with a rate_bound; give one")
        self._validate_objects()

    def _validate_objects(self) -> None:
        given = {name for name in OBJECT_FIELDS if getattr(self, f"object_{name}")}
        if given and self.type is not InputType.OBJECTS:
            raise InputError(f"object_{min(given)}: only 'type: objects' takes this")
        if given & {"x", "y", "range", "azimuth"} not in (set(), {"x", "y"}, {"range", "azimuth"}):
            raise InputError("object_x: give it with object_y, or object_range with object_azimuth")
        if self.object_id and self.field:
            raise InputError("object_id: is for a sensor with no list, so leave it or 'field' out")


@lru_cache(maxsize=256)
def mounted(sensor: SensorConfig, mount: Mount) -> SensorConfig:
    """As if its parameters had this `mount`."""
    return replace(sensor, mount=mount)
