"""What a column's title says about its content: a distance, a vehicle's speed, or neither."""

import re

from secure_fusion_ros.logs.tables.cells import METRES, METRES_PER_SECOND, Column

VALUE_FIELDS = frozenset({"range", "distance", "dist", "data", "value"})
"""These name the number in a message, and not the sensor."""
_SPEEDS = frozenset({"speed", "velocity", "vel", "geschwindigkeit", "vitesse", "velocidad"})
_SLOT = re.compile(r"(.+?)\[(\d{1,4})\][./](.+)")
SPEED_NAMES = _SPEEDS | {"v"}


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


_ABOUT_A_READING = _set(
    "max maximum variance var covariance cov std stddev stdev sigma error err accuracy uncertainty "
    "confidence conf quality score probability valid validity status flag flags count index id seq "
    "ind idx header stamp time timestamp nanosec nsec nsecs age latency limit threshold"
)
_NO_DISTANCES = (_SPEEDS | _ABOUT_A_READING) | _set(
    "snr rssi rcs intensity intensities amplitude strength power noise fov view radiation type "
    "mode state frame counter rate accel acceleration angle azimuth elevation bearing heading yaw "
    "pitch roll orientation pose twist angular linear steering throttle brake gear rpm temperature "
    "temp humidity pressure battery latitude longitude altitude lat lon increment odometer"
)
_NO_SPEEDS = (_ABOUT_A_READING - {"status"}) | _set(
    "command commanded cmd target set setpoint desired requested request ref reference planned "
    "min engine motor rpm fan pump turbine shaft wind air angular yaw steering vertical lateral "
    "relative rel delta diff y z"
)


def parts(title: str) -> list[str]:
    """The steps of a topic path or a field's name.

    >>> parts("/range/lidar.range")
    ['range', 'lidar', 'range']
    """
    return [part for part in re.split(r"[/.]", title) if part]


def slot_of(title: str) -> tuple[str, int, str] | None:
    """Of a column for one place in a list: the list, the place, and the path in the object.

    >>> slot_of("/radar/tracks[12]/position/x")
    ('radar.tracks', 12, 'position.x')
    """
    found = _SLOT.fullmatch(title)
    if found is None:
        return None
    return ".".join(parts(found[1])), int(found[2]), ".".join(parts(found[3]))


def may_be_distance(column: Column) -> bool:
    return column.unit in (*METRES, "") and is_named_like_distance(column)


def is_named_like_distance(column: Column) -> bool:
    steps, words = parts(column.name), column.words
    if len(steps) > 1 and steps[-1] in ("range", "distance"):
        return True
    if slot_of(column.name) and steps[-1] not in VALUE_FIELDS:
        return False
    is_span = {"min", "minimum"}.intersection(words) and "range" in words
    return not is_span and not _NO_DISTANCES.intersection(words)


def names_a_speed(column: Column) -> bool:
    words = column.words
    is_twist = words[-2:] == ["linear", "x"]
    return is_twist or bool(SPEED_NAMES.intersection(words)) or column.unit in METRES_PER_SECOND


def may_be_measured_speed(column: Column) -> bool:
    """False for a command, a limit, a rate of turn or the speed of a part."""
    return not _NO_SPEEDS.intersection(column.words) and column.unit not in ("rad/s", "deg/s")
