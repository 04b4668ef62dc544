"""What the controller makes of the fusion's lead."""

import pytest

from secure_fusion_ros.bounds.round import Round, Target
from secure_fusion_ros.cacc.modes import Mode
from secure_fusion_ros.safety.vote import Piece
from support.loop import DT, Loop


def modes_behind(gap, rates):
    """At 12 m/s, in the first 0.3 s behind a new lead at `gap(time)`, within 0.2 m."""
    loop, found = Loop(speed=12.0), set()
    for tick in range(round(0.3 / DT)):
        middle = gap(tick * DT)
        bounds = Piece(middle - 0.2, middle + 0.2)
        motion = (*rates, 12.0 + rates[1], 0.0)
        lead = Target(1, middle, 0.0, *bounds[:2], *motion, 1.8, 7, True, True, True, False)
        loop.controller.inputs.set_round(
            Round(loop.now, middle, (bounds,), None, (lead,)), loop.now
        )
        (command,) = loop.run(DT, gap=None, relative_speed=None, v2v_command=None, v2v_speed=None)
        found.add(command.mode)
    return found


def test_bounds_that_jump_once_are_no_standing_car_if_all_tracks_say_that_it_drives():
    assert Mode.EMERGENCY not in modes_behind(lambda time: 15.0 - 0.8 * (time > 0), (0.0, 0.0))


@pytest.mark.parametrize("rates", [(-12.0, -12.0), (-12.0, 0.0)])
def test_one_track_that_says_so_does_not_put_off_the_emergency_for_a_standing_car(rates):
    assert Mode.EMERGENCY in modes_behind(lambda time: 15.0 - 12.0 * time, rates)
