"""The highway scenario behind recorded drives."""

from itertools import pairwise

import numpy as np
import pytest

from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.cacc.controller import CaccController
from secure_fusion_ros.cacc.signals import Signal
from support.driving import drive, each

FHWA = "fhwa-acc-platoon/data_example.csv"


@pytest.mark.slow
@pytest.mark.long
def test_the_whole_fhwa_drive_is_smoothed_with_no_alarm_and_no_emergency(data):
    summary, _ = drive("highway", f"leader={data / FHWA}", "vehicles=4")
    assert summary["duration"] > 1980 and summary["collisions"] == 0
    assert each(summary, "v2v_alarms") == each(summary, "samples_outside_bounds") == [0] * 4
    assert all(set(modes) <= {"cacc", "acc"} for modes in each(summary, "time_in_mode"))
    rms = [summary["leader"]["rms_acceleration"], *each(summary, "rms_acceleration")]
    assert rms[0] == pytest.approx(0.32, abs=0.02)
    assert all(ahead > behind for ahead, behind in pairwise(rms))


@pytest.mark.slow
@pytest.mark.long
def test_the_whole_of_us06_is_followed(data):
    summary, series = drive("highway", f"leader={data / 'drive-cycles/us06.csv'}")
    assert (summary["duration"], summary["collisions"]) == (600, 0)
    assert each(summary, "max_speed") == pytest.approx([35.9] * 5, abs=0.5)
    assert series[-1]["gap"][-1] < 10


@pytest.mark.parametrize("pair", [1, 2, 3, 4])
@pytest.mark.long
def test_the_real_cars_own_gaps_and_speeds_raise_no_v2v_alarm(data, pair):
    table = np.genfromtxt(data / FHWA, delimiter=",", names=True)
    lead, own, gaps = table[f"Speed{pair}"], table[f"Speed{pair + 1}"], table[f"IVS{pair}"]
    controller = CaccController(CaccConfig(rate=10, enabled=False))
    inputs, alarms = controller.inputs, 0
    rows = np.column_stack([lead, np.gradient(lead, 0.1), own, gaps]).tolist()
    for step, (speed, acceleration, own_speed, gap) in enumerate(rows):
        now = step * 10**8
        for signal, value in [
            (inputs.v2v[Signal.SPEED], speed),
            (inputs.v2v[Signal.COMMAND], acceleration),
            (inputs.speed, own_speed),
            (inputs.gap, gap),
            (inputs.lower, gap - 0.2),
            (inputs.upper, gap + 0.2),
        ]:
            signal.set(value, now, now)
        alarms += controller.step(now).v2v_mismatch
    assert alarms == 0 and controller.supervisor.leads.told.v2v.trust.trusted
