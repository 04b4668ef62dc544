import math
import random

import numpy as np
import pytest

from secure_fusion_ros.attacks.config import parse_attack, parse_v2v_attack
from secure_fusion_ros.attacks.sensors import SensorAttacker
from secure_fusion_ros.attacks.v2v import V2VAttacker
from secure_fusion_ros.cacc.signals import Signal, V2VMessage
from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.fusion.readings import Reading
from support.fusing import at, config, feed, make


def delivered(text, seconds=8, count=3):
    """Once a second, every sensor reads 20 + time. Gives each second's delivered readings."""
    attacker = SensorAttacker(parse_attack(text), config([0.2] * count), seed=1)
    return [
        attacker.corrupt([Reading(s, at(t), 20.0 + t) for s in range(count)], at(t))
        for t in range(seconds)
    ]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("none:", [20, 21, 22, 23, 24, 25, 26, 27]),
        ("bias:start=2,end=4", [20, 21, 24, 25, 24, 25, 26, 27]),
        ("bias:magnitude=-9,start=1,period=4,duty=0.25", [20, 12, 22, 23, 24, 16, 26, 27]),
        ("ramp:magnitude=2,start=5", [20, 21, 22, 23, 24, 25, 28, 31]),
        ("scale:magnitude=2,start=6", [20, 21, 22, 23, 24, 25, 52, 54]),
        ("freeze:start=1,period=4,duty=0.75", [20, 21, 21, 21, 24, 25, 25, 25]),
        ("delay:magnitude=2,start=4", [20, 21, 22, 23, 22, 23, 24, 25]),
        ("replay:magnitude=2,start=3", [20, 21, 22, 21, 22, 21, 22, 21]),
        ("replay:magnitude=3", [20, 21, 22, 20, 21, 22, 20, 21]),
        ("ghost:start=6", [20, 21, 22, 23, 24, 25, 3, 3]),
        ("hide:end=1", [math.inf, 21, 22, 23, 24, 25, 26, 27]),
        ("dropout:start=2,end=7", [20, 21, 27]),
        ("flood:magnitude=3,start=7", [20, 21, 22, 23, 24, 25, 26, 32, 32, 32]),
    ],
)
def test_each_attack_changes_its_target_on_schedule_and_no_other_sensor(text, expected):
    readings = [reading for second in delivered(text + ",targets=s1") for reading in second]
    assert [r.distance for r in readings if r.sensor == 1] == expected
    assert [r.distance for r in readings if r.sensor == 0] == list(range(20, 28))


def test_a_moving_gaussian_attack_hits_one_sensor_at_a_time_and_each_as_often():
    seconds = delivered("gaussian:moving=true", 3000)
    errors = np.array([[r.distance - 20 - t for r in second] for t, second in enumerate(seconds)])
    assert ((errors != 0).sum(axis=1) == 1).all()
    assert (errors != 0).mean(axis=0) == pytest.approx([1 / 3] * 3, abs=0.03)
    assert errors.sum(axis=1).std() == pytest.approx(5, rel=0.05)


def test_a_moving_attack_never_holds_two_sensors_that_run_at_different_rates():
    attacker, false = SensorAttacker(parse_attack("bias:moving=true"), config(), 1), [False] * 3
    rng, hit = random.Random(1), set()
    for step in range(1000):
        (reading,) = attacker.corrupt([Reading(rng.choice([0, 1, 1, 2, 2, 2]), 1, 20.0)], at(step))
        false[reading.sensor] = reading.distance != 20.0
        hit |= {reading.sensor} if false[reading.sensor] else set()
        assert sum(false) <= 1 and attacker.attacked == false
    assert hit == {0, 1, 2}


def test_invalid_values_and_false_stamps_cover_their_kinds():
    values = {repr(second[0].distance) for second in delivered("invalid", 100)}
    assert values == {"nan", "inf", "-inf", "1e+39", "-1e+39", "-5.0"}
    shifts = [second[0].stamp_ns - at(t) for t, second in enumerate(delivered("false_stamps", 100))]
    assert 0 not in shifts and min(shifts) < -at(0) and max(shifts) > 10**12


@pytest.mark.parametrize(("text", "liars", "value"), [("collude", 2, 25.0), ("majority", 3, 30.0)])
def test_colluders_agree(text, liars, value):
    assert [r.distance for r in delivered(text, count=5)[0]] == [value] * liars + [20.0] * (
        5 - liars
    )


@pytest.mark.parametrize("direction", [1, -1])
@pytest.mark.parametrize("count", [3, 5])
@pytest.mark.parametrize(
    "settings",
    [{"method": m} for m in ("subset", "median", "interval", "tracking", "mean")]
    + [{"rules": "paper"}],
    ids=str,
)
def test_the_worst_case_attacker_pulls_the_result_without_being_detected(
    settings, count, direction
):
    rng, fusion, errors = random.Random(1), make([0.3] * count, **settings), []
    attacker = SensorAttacker(parse_attack(f"worst_case:magnitude={direction}"), fusion.config, 1)
    for step in range(300):
        clean = [Reading(s, at(step / 20), 20 + rng.uniform(-0.3, 0.3)) for s in range(count)]
        values = [reading.distance for reading in attacker.corrupt(clean, at(step / 20))]
        fused = feed(fusion, values, step / 20, rate=0.0)
        assert not fused.detected
        errors.append(direction * (fused.distance - 20))
    assert np.mean(errors) > (0.005 if settings.get("method") == "tracking" else 0.07)


def test_the_schedule_and_the_draws_start_again_when_the_clock_does():
    attacker = SensorAttacker(parse_attack("gaussian:moving=true,start=2"), config(), 1)
    passes = [
        [attacker.corrupt([Reading(s, 1, 20.0) for s in range(3)], at(t)) for t in range(9)]
        for _ in range(2)
    ]
    assert passes[0] == passes[1] and passes[0][0] != passes[0][5]


@pytest.mark.parametrize(
    ("text", "commands", "speeds"),
    [
        ("loss:start=2,end=4", [0, 1, 4], [10, 11, 14]),
        ("delay:magnitude=2", [0, 1, 2], [10, 11, 12]),
        ("freeze_speed:start=2", [0, 1, 0, 0, 0], [10, 11, 12, 12, 12]),
        ("speed_offset:start=3", [0, 1, 2, 3, 4], [10, 11, 12, 16, 17]),
        ("feedforward:start=3", [0, 1, 2, 6, 6], [10, 11, 12, 13, 14]),
        ("replay:magnitude=2,start=2", [0, 1, 0, 1, 0], [10, 11, 10, 11, 10]),
    ],
)
def test_v2v_attacks(text, commands, speeds):
    attacker, messages = V2VAttacker(parse_v2v_attack(text), 1), []
    for t in range(5):
        sent = [V2VMessage(Signal.COMMAND, at(t), t), V2VMessage(Signal.SPEED, at(t), 10 + t)]
        messages += attacker.corrupt(sent, (), None, at(t))[0]
    assert [m.value for m in messages[::2]] == commands
    assert [m.value for m in messages[1::2]] == speeds


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("bais", "did you mean 'bias'"),
        ("bias:3", "expected KIND:name=value"),
        ("bias:magnitud=3", "did you mean 'magnitude'"),
        ("bias:start=5,end=4", "later than start"),
        ("flood:magnitude=1e6", "from 1 to 200"),
        ("bias:targets=s9", "no sensor 's9'"),
        ("bias:count=4", "more than the 3 sensors"),
    ],
)
def test_a_bad_attack_is_refused_with_the_cause(text, message):
    with pytest.raises(InputError, match=message):
        parse_attack(text).candidates(config())


def test_the_brake_attack_falls_from_the_far_to_the_near_edge_again_and_again():
    seconds = delivered("brake:magnitude=4,start=1", 7)
    errors = np.array([[r.distance - 20 - t for r in second] for t, second in enumerate(seconds)])
    assert not errors[:, 1:].any()
    # Two bounds of 0.2 m leave 0.4 m to either side undetected.
    assert np.abs(errors).max() < 0.4
    far = errors[1, 0]
    assert far > 0
    assert errors[:, 0] == pytest.approx(far * np.array([0, 1, 7 / 8, 1 / 2, -1 / 8, 1, 7 / 8]))


@pytest.mark.parametrize(
    ("attack", "rate"),
    [
        ("bias", -2),
        ("bias:rate_error=1.5", -0.5),
        ("ramp:magnitude=0.5", -1.5),
        ("scale:magnitude=2", -4),
        ("freeze", 0),
        ("ghost", 0),
        ("worst_case:magnitude=-1", -2.2),
    ],
)
def test_a_liars_rate_fits_its_lie(attack, rate):
    attacker = SensorAttacker(parse_attack(attack), config(s0__rate_bound=0.2), 0)
    delivered = attacker.corrupt([Reading(s, at(0), 20.0, rate=-2.0) for s in range(3)], at(0))
    assert [reading.rate for reading in delivered] == pytest.approx([rate, -2, -2])


def test_an_erratic_attack_tells_many_lies_on_every_sensor_but_on_no_more_than_q_at_once():
    attacker = SensorAttacker(parse_attack("erratic:magnitude=0.1"), config([0.2] * 5), 0)
    told = set()
    for step in range(3000):
        clean = [Reading(s, at(step / 20), 20.0 + step / 1000) for s in range(5)]
        delivered = attacker.corrupt(clean, at(step / 20))
        assert sum(reading not in delivered for reading in clean) <= 2
        told |= {(r.sensor, str(r.distance)) for r in delivered if not math.isfinite(r.distance)}
    assert told == {(sensor, value) for sensor in range(5) for value in ("nan", "inf", "-inf")}
