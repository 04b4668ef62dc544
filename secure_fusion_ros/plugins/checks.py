"""Is what a plugin returns of the right form? An attack may send any number, NaN too."""

import math
import reprlib
from collections.abc import Collection
from numbers import Integral, Real
from typing import Any, TypeVar

from secure_fusion_ros.bounds.round import MAX_GAP
from secure_fusion_ros.cacc.senders.beacon import Beacon, id_text
from secure_fusion_ros.fusion.inputs.detections import MAX_OBJECTS, Detection
from secure_fusion_ros.plugins.interface import Estimate, Measurement
from secure_fusion_ros.plugins.loading import NonsenseError

T = TypeVar("T")
MAX_MESSAGES = 1000
"""In place of one."""


def checked_estimate(returned: Any, sensors: Collection[str]) -> Estimate:
    if isinstance(returned, Real):
        returned = Estimate(_number("gap", returned))
    if not isinstance(returned, Estimate):
        raise _wrong("its answer", returned, "an Estimate, a number or None")
    gap, lower, upper = (_number(name, getattr(returned, name)) for name in Estimate._fields[:3])
    if lower > upper:
        raise NonsenseError(f"returned a lower bound of {lower:g}, above its upper of {upper:g}")
    accused = returned.accused
    is_collection = isinstance(accused, Collection) and not isinstance(accused, str)
    if not (is_collection and all(isinstance(n, str) and n in sensors for n in accused)):
        raise _wrong("accused", accused, f"a list of names from {', '.join(sensors)}")
    return Estimate(math.nan if MAX_GAP < abs(gap) < math.inf else gap, lower, upper, set(accused))


def checked_measurements(returned: object, honest: Measurement) -> list[Measurement]:
    return [_measurement(each, honest) for each in _messages(returned, Measurement)]


def checked_beacons(returned: object) -> list[Beacon]:
    return [_beacon(each) for each in _messages(returned, Beacon)]


def _messages(returned: Any, kind: type[T]) -> list[T]:
    messages = returned if isinstance(returned, list) else [] if returned is None else [returned]
    if len(messages) > MAX_MESSAGES or not all(isinstance(each, kind) for each in messages):
        expected = f"a {kind.__name__}, a list of up to {MAX_MESSAGES} of them, or None"
        raise _wrong("its answer", returned, expected)
    return messages


def _measurement(told: Measurement, honest: Measurement) -> Measurement:
    if told.sensor != honest.sensor:
        raise _wrong("sensor", told.sensor, f"'{honest.sensor}', which is the one it attacks")
    if not (isinstance(told.stamp_ns, Integral) and abs(int(told.stamp_ns)) < 2**62):
        raise _wrong("stamp_ns", told.stamp_ns, "a whole number of nanoseconds")
    return told._replace(
        stamp_ns=int(told.stamp_ns),
        gap=_number("gap", told.gap),
        rate=_number_or_none("rate", told.rate),
        objects=_objects(told.objects, honest),
    )


def _objects(told: object, honest: Measurement) -> tuple[Detection, ...] | None:
    if told is honest.objects:
        return honest.objects
    if honest.objects is None:
        raise _wrong("objects", told, f"None, as {honest.sensor} gives a single range")
    if not (
        isinstance(told, list | tuple)
        and len(told) <= MAX_OBJECTS
        and all(isinstance(each, Detection) for each in told)
    ):
        raise _wrong("objects", told, f"a list of up to {MAX_OBJECTS} of Detection")
    return tuple(
        Detection(_number("x", x), _number("y", y), _number("width", w), _number_or_none("rate", r))
        for x, y, w, r in told
    )


def _beacon(told: Beacon) -> Beacon:
    numbers: dict[str, Any] = {n: _number(n, getattr(told, n)) for n in Beacon._fields[1:-2]}
    numbers |= {name: _number_or_none(name, getattr(told, name)) for name in Beacon._fields[-2:]}
    return Beacon(id_text(told.sender), **numbers)


def _number(name: str, value: object) -> float:
    if not isinstance(value, Real) or isinstance(value, bool):
        raise _wrong(name, value, "a number")
    return float(value)


def _number_or_none(name: str, value: object) -> float | None:
    return None if value is None else _number(name, value)


def _wrong(name: str, value: object, expected: str) -> NonsenseError:
    return NonsenseError(f"returned {reprlib.repr(value)} as {name}; expected {expected}")
