"""The manual's table of how hard each kind of hazard can make us brake."""

import pytest

from secure_fusion_ros.cacc.braking.hazards import Driving, Hazard, Trust, answer
from secure_fusion_ros.cacc.config import CaccConfig

CONFIG = CaccConfig()
SPEED, ORDINARY, FULL = 20.0, CONFIG.limits.deceleration, CONFIG.limits.emergency_deceleration


def standing(trust, needs, proof_holds=False, speed=0.0):
    """The answer to an object for which, if it stood, the margin would need so many m/s²."""
    gap = CONFIG.margin + SPEED * CONFIG.reaction_time + SPEED**2 / (2 * needs)
    return answer(Hazard(gap, speed, 0.0, trust), Driving(SPEED, 0.0, False, proof_holds), CONFIG)


@pytest.mark.parametrize(
    ("trust", "hardest", "emergency_from"),
    [
        (Trust.CONFIRMED, ORDINARY, ORDINARY),
        (Trust.CLAIMED, ORDINARY, ORDINARY),
        (Trust.DOUBTFUL_PATH, 0.7 * ORDINARY, ORDINARY + (FULL - ORDINARY) / 3),
        (Trust.ONE_SOURCE, 0.7 * ORDINARY, 0.9 * FULL),
    ],
)
def test_trust_sets_the_hardest_braking_and_where_an_emergency_begins(
    trust, hardest, emergency_from
):
    before, after = (standing(trust, emergency_from + step) for step in (-0.01, 0.01))
    assert after.cap.acceleration == pytest.approx(-hardest)
    assert not before.emergency and after.emergency == pytest.approx(emergency_from + 0.01)


@pytest.mark.parametrize("trust", Trust)
def test_while_the_proof_holds_only_what_enough_sensors_show_begins_an_emergency(trust):
    begins = standing(trust, FULL, proof_holds=True).emergency > 0
    assert begins == (trust in (Trust.CONFIRMED, Trust.DOUBTFUL_PATH))


@pytest.mark.parametrize("trust", [Trust.CONFIRMED, Trust.DOUBTFUL_PATH, Trust.ONE_SOURCE])
def test_an_oncoming_speed_begins_an_emergency_only_if_it_is_confirmed_on_a_sure_path(trust):
    found = standing(trust, 3.0, speed=-20.0)
    assert found.cap.acceleration <= -0.7 * ORDINARY + 1e-9
    assert (found.emergency > 0) == (trust is Trust.CONFIRMED)


def test_a_far_hazard_lets_us_speed_up_and_a_nearer_one_does_not():
    caps = [standing(Trust.CONFIRMED, share * ORDINARY).cap.acceleration for share in (0.4, 0.5)]
    assert caps[0] > 0 > caps[1]
