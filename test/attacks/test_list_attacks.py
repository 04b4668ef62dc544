"""Each attack, on a sensor that lists objects."""

import math

import pytest

from secure_fusion_ros import Detection, FusionConfig
from secure_fusion_ros.attacks.config import AttackKind, parse_attack
from secure_fusion_ros.attacks.lists import ListAttacker
from secure_fusion_ros.fusion.inputs.detections import ObjectList
from support.fusing import at

SENSOR = {"type": "objects", "noise_bound": 0.5, "rate_bound": 0.2}
CONFIG = FusionConfig.load({"sensors": list("abc"), **dict.fromkeys("abc", SENSOR)})


def honest(time):
    """A car in the next lane, the lead, and the car beyond it."""
    return [Detection(x - time, y, 1.8, -1.0) for x, y in [(10, 3.5), (30, 0.3), (60, 0)]]


def attacked(text, seconds=2.0, curvature=0.0):
    """For each step, what is delivered."""
    attacker = ListAttacker(parse_attack(text), CONFIG, 0)
    times = [tick / 10 for tick in range(round(10 * seconds) + 1)]
    return [
        attacker.corrupt([ObjectList(s, at(t), honest(t)) for s in range(3)], curvature, at(t))
        for t in times
    ]


@pytest.mark.parametrize(
    ("text", "gaps"),
    [
        ("none", [8, 28, 58]),
        ("hide", [8, 58]),
        ("hide:objects=all", []),
        ("ghost:magnitude=15", [8, 15, 28, 58]),
        ("bias:magnitude=5", [8, 33, 58]),
        ("bias:magnitude=5,objects=all", [13, 33, 63]),
        ("ramp:magnitude=1,objects=all", [10, 30, 60]),
        ("scale:magnitude=2", [8, 56, 58]),
        ("scale:magnitude=2,objects=all", [16, 56, 116]),
        ("freeze", [8, 30, 58]),
        ("freeze:objects=all", [10, 30, 60]),
        ("delay:magnitude=1", [8, 29, 58]),
        ("delay:magnitude=1,objects=all", [9, 29, 59]),
        ("collude", [8, 33, 58]),
    ],
)
def test_the_lead_or_all_objects_of_the_first_sensor_are_changed(text, gaps):
    first, *others = attacked(text)[-1]
    assert sorted(each.x for each in first.detections) == pytest.approx(gaps)
    assert [each.detections for each in others] == [honest(2.0)] * 2


def test_a_ghost_stands_on_our_arc_and_a_ramp_has_the_rate_that_fits_it():
    ghost = attacked("ghost:magnitude=20", curvature=0.01)[-1][0].detections[-1]
    assert math.hypot(ghost.x, 100 - ghost.y) == pytest.approx(100, abs=0.1)
    assert {each.rate for each in attacked("ramp:magnitude=3,objects=all")[-1][0].detections} == {2}


@pytest.mark.parametrize("objects", ["lead", "all"])
@pytest.mark.parametrize("kind", [kind.value for kind in AttackKind if kind is not AttackKind.NONE])
def test_every_kind_changes_what_is_delivered(kind, objects):
    steps = zip(attacked(f"{kind}:objects={objects}", 7), attacked("none", 7), strict=True)

    def plain(lists):
        return [(s, stamp, sorted(map(repr, listed))) for s, stamp, listed in lists]

    assert sum(plain(told) != plain(true) for told, true in steps) > 10


@pytest.mark.parametrize(
    ("text", "shapes"),
    [
        ("bias:magnitude=0", [(3.5, 1.8), (1.3, 2.6), (0, 1.8)]),
        ("bias:magnitude=0,objects=all", [(4.5, 2.6), (1.3, 2.6), (1, 2.6)]),
        ("ghost:magnitude=15", [(3.5, 1.8), (1, 2.6), (0.3, 1.8), (0, 1.8)]),
    ],
)
def test_a_lie_can_move_an_object_to_the_side_and_widen_it(text, shapes):
    lied, honest, _ = attacked(f"{text},side_error=1,width=2.6")[-1]
    assert [(each.y, each.width) for each in sorted(lied.detections)] == shapes
    assert {each.width for each in honest.detections} == {1.8}
