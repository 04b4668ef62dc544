"""A round as the points of `fused/objects`: one for each piece, and one if there is none."""

import math
from collections.abc import Sequence

from secure_fusion_ros.bounds.round import Piece, Round, Sight
from secure_fusion_ros.common.float32 import as_float32

FIELDS = {
    "x": "The fused gap, in the first point. In the others, the middle of their bounds.",
    "y": "0",
    "z": "0",
    "lower": "With `upper`: gaps that a quorum vouches for. NaN if there are no bounds.",
    "upper": "`+Inf` if nothing need be there.",
    "rate_lower": "With `rate_upper`: how fast these gaps may grow, in m/s.",
    "rate_upper": "`±Inf` without a vote on rates.",
    "widest_bounds": "As `fused/widest_bounds`. Negative if the sensors have no noise bounds.",
    "longest_age": "How old lies and misses can make the newest honest reading, in s.",
    "widest_rates": "How far apart lies can put `rate_lower` and `rate_upper`.",
}
"""Each is a float32."""
Point = Sequence[float]
_NO_PIECE = Piece(math.nan, math.nan)
_NO_SIGHT = Sight(-1.0)


def as_points(fused: Round) -> list[Point]:
    pieces = fused.pieces or (_NO_PIECE,)
    gaps = [fused.gap, *((piece.low + piece.high) / 2 for piece in pieces[1:])]
    return [
        [as_float32(value) for value in (gap, 0.0, 0.0, *piece, *(fused.sight or _NO_SIGHT))]
        for gap, piece in zip(gaps, pieces, strict=True)
    ]


def from_points(time_ns: int, points: Sequence[Point]) -> Round:
    """
    >>> fused = Round(7, 20.0, (Piece(19.5, 20.5), Piece(80.0, math.inf)), Sight(1.0, 0.125))
    >>> from_points(7, as_points(fused)) == fused
    True
    """
    if not points:
        return Round(time_ns, math.nan)
    pieces = tuple(Piece(*point[3:7]) for point in points if not math.isnan(point[3]))
    sight = Sight(*points[0][7:])
    return Round(time_ns, points[0][0], pieces, None if sight.width < 0.0 else sight)
