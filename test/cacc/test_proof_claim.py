"""The claim of docs/proof.md as it is written, against all that its assumptions leave free."""

import math

import pytest

from secure_fusion_ros import Mode
from support.draws import dangerous_play, provable_gap, quiet_play
from support.free_play import Play, Script, Sensor, ns, run


@pytest.mark.parametrize("seed", range(120))
@pytest.mark.sweep(12)
@pytest.mark.parametrize("draw", [dangerous_play, quiet_play])
def test_the_claim_holds_whatever_else_happens(draw, seed):
    play = draw(seed)
    seen, cacc = run(play), play.configs()[1]
    assert "holds" in seen.proofs
    assert min(seen.gaps[seen.held]) >= cacc.guard_margin
    assert "too close" not in seen.proofs[seen.held]
    assert seen.outside_bounds == seen.honest_accused == []
    if draw is quiet_play:
        assert seen.hardest_braking <= cacc.limits.deceleration
        assert Mode.STOP not in {command.mode for command in seen.commands}
        assert min(seen.speeds) > play.speed / 2 or play.speed < 3  # At a crawl, we may wait.


class Rider(Script):
    """The worst of liars. It feigns full braking along the very edge of the coarse sensor's bound,
    while that sensor's honest error swings the same way."""

    def __init__(self, coarse, fresh_stamps):
        super().__init__(None)
        self.false = self.ever = {0}
        self.bound, self.fresh_stamps = coarse.bound, fresh_stamps
        coarse.share_of_bound = lambda rng, time: 0.999 * self.offset(time) / 2 / self.bound

    def offset(self, time):
        """Up to twice the bound in 4 s, down as far as that at full braking, and slowly back."""
        top, time = 2 * self.bound, max(time - 3, 0.0)
        fall = math.sqrt(4 * top / 7.9)
        if time < 4:
            return top * (1 - math.cos(math.pi * time / 4)) / 2
        if time < 4 + fall:
            return top - 7.9 * (time - 4) ** 2 / 2
        return -top * max(1 - (time - 4 - fall) / 4, 0.0)

    def delivered(self, index, now, time, distance, rate, truth):
        if index:
            return ns(time), distance, rate
        return ns(now if self.fresh_stamps else time), truth[0] + self.offset(time), rate


@pytest.mark.parametrize("fresh_stamps", [False, True])
@pytest.mark.parametrize(
    "sensors",
    [
        [(0.15, 5, 5), (0.6, 4, 4), (2.0, 2, 3)],
        [(0.2, 1, 0), (0.4, 1, 0), (0.6, 1, 0)],
        [(0.15, 5, 5), (2.0, 4, 4), (2.0, 2, 3)],
        [(0.6, 1, 0)] * 3,
    ],
    ids=["road", "fine", "two coarse", "equal"],
)
@pytest.mark.sweep(2)
def test_a_liar_that_rides_on_an_honest_error_gets_only_ordinary_braking(sensors, fresh_stamps):
    sensors = [Sensor(bound, 300, every, late) for bound, every, late in sensors]
    controller = {"actuator_delay": 0.2, "headway": 0.3, "acc_headway": 0.3}
    play = Play(0, sensors, controller, speed=25, gap=0, lead_speed=25, duration=12)
    play.gap = provable_gap(play, 25)
    seen = run(play, Rider(sensors[2], fresh_stamps))
    assert 1 < seen.hardest_braking <= 3.5 and set(seen.proofs[seen.held]) == {"holds"}
