"""A round as the points of `fused/objects`: one for each piece, and then one for each object."""

import math
from collections.abc import Sequence

from secure_fusion_ros.bounds.round import WHOLE, Round, Sight, Target
from secure_fusion_ros.common.float32 import as_float32
from secure_fusion_ros.safety.vote import Piece, Reach

FIELDS = {
    "x": "The fused gap, in the first point. Else the middle of a piece, or an object's gap.",
    "y": "Of an object, to the left.",
    "z": "0",
    "lower": "With `upper`: gaps that a quorum vouches for. Pieces with other rates may overlap "
    "them. NaN if there are none.",
    "upper": "`+Inf` if nothing need be there.",
    "rate_lower": "With `rate_upper`: how fast these gaps may grow. Of an object: the estimate.",
    "rate_upper": "`±Inf` if any rate fits.",
    "widest_bounds": "As `fused/widest_bounds`. Negative if the sensors have no noise bounds.",
    "longest_age": "How old lies and misses can make the newest honest reading, in s.",
    "widest_rates": "How far apart lies can put `rate_lower` and `rate_upper`.",
    "id": "0 for a piece. An object keeps its number while it is tracked.",
    "speed": "Over the ground; NaN without `odometry`, and at first.",
    "acceleration": "Likewise.",
    "width": "0 if no sensor gives one.",
    "sensors": "Who has it: 1 for the first of `sensors`, plus 2 for the second, plus 4, ...",
    "flags": "0: beside our way. 12: we are steering round it. 1: in our way, plus 2 if it is the "
    "lead, plus 4 if q + 1 sensors say so, plus 8 if its path or ours is in doubt.",
    "lower_bound": "As `fused/lower_bound`.",
    "upper_bound": "As `fused/upper_bound`.",
    "reach": "If all objects that were known are farther than this, the pieces may show a new one.",
    "confirmed_reach": "The same, for one that q + 1 sensors detect.",
    "blind_zone": "What is nearer than this may be in no piece.",
    "bounds_proven": "0 if the two bounds rest on an estimate: with lists, and with "
    "`range_rate.trusted`. Else 1.",
}
"""Each is a float32."""
NEEDED = 16
"""A cloud must have the first so many fields. The rest count only if it has them all."""
Point = Sequence[float]
_NO_PIECE = Piece(math.nan, math.nan)
_NO_SIGHT = Sight(-1.0)
_NO_OBJECT = (0, math.nan, math.nan, 0.0, 0, 0)
_IN_WAY, _LEAD, _CONFIRMED, _DOUBTFUL = 1, 2, 4, 8
_AVOIDED = _CONFIRMED | _DOUBTFUL


def as_points(fused: Round) -> list[Point]:
    pieces, sight = fused.pieces or (_NO_PIECE,), fused.sight or _NO_SIGHT
    gaps = [fused.gap, *((piece.low + piece.high) / 2 for piece in pieces[1:])]
    whole = (fused.lower, fused.upper, *fused.reach, fused.blind_zone, fused.bounds_are_proven)
    points: list[Point] = [
        (gap, 0.0, 0.0, *piece, *sight[:3], *_NO_OBJECT, *whole)
        for gap, piece in zip(gaps, pieces, strict=True)
    ]
    points += [(*_as_point(each, sight), *whole) for each in fused.objects]
    return [[as_float32(value) for value in point] for point in points]


def _as_point(target: Target, sight: Sight) -> tuple[float, ...]:
    identity, gap, aside, low, high, least_rate, rate, *_ = target
    bits = _IN_WAY * target.in_way | _LEAD * target.is_lead | _AVOIDED * target.is_avoided
    bits |= _CONFIRMED * target.is_confirmed | _DOUBTFUL * target.is_doubtful
    motion = (target.speed, target.acceleration)
    rest = (identity, *motion, target.width, target.sensors % WHOLE, bits)
    return (gap, aside, 0.0, low, high, least_rate, rate, *sight[:3], *rest)


def from_points(time_ns: int, points: Sequence[Point]) -> Round:
    """
    >>> car = Target(9, 20, 0.5, 19.5, 20.5, -1, -1, 24, -3, 2, 5, True, True, False, True)
    >>> pieces = Piece(19.5, 20.5), Piece(80.0, math.inf)
    >>> fused = Round(7, 20.0, pieces, Sight(1.0, 0.125), (car,), (19.5, 20.5), Reach(21, 22), 2.0)
    >>> from_points(7, as_points(fused)) == fused
    True
    """
    if not points:
        return Round(time_ns, math.nan)
    first = points[0]
    pieces = tuple(Piece(*p[3:7]) for p in points if p[10] == 0 and not math.isnan(p[3]))
    objects = tuple(
        _as_target(p) for p in points if p[10] and all(0 <= n < WHOLE for n in (p[10], *p[14:16]))
    )
    sight = None if first[7] < 0.0 else Sight(*first[7:10])
    fused = Round(time_ns, first[0], pieces, sight, objects)
    if len(first) == NEEDED:
        return fused
    lower, upper, possible, confirmed, blind_zone, proven = first[NEEDED:]
    fused = fused._replace(reach=Reach(possible, confirmed), blind_zone=blind_zone)
    return fused._replace(bounds=(lower, upper), bounds_are_proven=proven == 1)


def _as_target(point: Point) -> Target:
    gap, aside, _, low, high, least_rate, rate = point[:7]
    identity, speed, acceleration, width, sensors, bits = point[10:16]
    numbers = (gap, aside, low, high, least_rate, rate, speed, acceleration, width)
    is_avoided = int(bits) & (_IN_WAY | _DOUBTFUL) == _DOUBTFUL
    flags = (_IN_WAY, _LEAD, _CONFIRMED, _DOUBTFUL)
    in_way, is_lead, is_confirmed, is_doubtful = (
        bool(int(bits) & flag) and not is_avoided for flag in flags
    )
    states = in_way, is_lead, is_confirmed, is_doubtful, is_avoided
    return Target(int(identity), *numbers, int(sensors), *states)
