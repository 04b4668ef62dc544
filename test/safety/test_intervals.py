import random

from secure_fusion_ros.fusion.explanations import clipped
from secure_fusion_ros.safety.intervals import overlap, union


def test_covered_points_are_those_that_a_count_finds():
    rng = random.Random(1)
    points = [x / 2 for x in range(-2, 44)]
    for _ in range(500):
        intervals = [tuple(sorted(rng.choices(range(20), k=2))) for _ in range(rng.randint(1, 9))]
        votes = rng.randint(1, len(intervals))
        counts = {x: sum(low <= x <= high for low, high in intervals) for x in points}
        pieces, unanimous = overlap(intervals, votes)
        found = [x for x in points for low, high in pieces if low <= x <= high]
        assert found == [x for x in points if counts[x] >= votes]
        assert unanimous == (max(counts.values()) == len(intervals))
        found = [x for x in points for low, high in union(intervals) if low <= x <= high]
        assert found == [x for x in points if counts[x]]


def test_clipping_keeps_what_lies_within():
    assert clipped([(0, 1), (2, 5), (6, 9)], (3, 7)) == [(3, 5), (6, 7)]
