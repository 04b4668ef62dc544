"""The controller beside a recorded drive."""

import json
import math

import numpy as np
import pytest

from support.bags import BOUNDS, drive, save_config, save_csv
from support.objects import save_lists


def shadowed(cli, folder, speed, gap, seconds=20, **settings):
    """`speed` and `gap` are functions of the time. Gives the commands and the summary's part."""
    rows = [[k / 10, speed(k / 10), *[gap(k / 10)] * 3] for k in range(10 * seconds + 1)]
    log = save_csv(folder / "a.csv", rows, ["time", "speed", *BOUNDS])
    config, out = save_config(folder, odometry__topic="speed", **settings), folder / "out"
    code, _, error = cli("replay", log, "--config", config, "--shadow", "--out", out)
    assert code == 0, error
    commands = np.genfromtxt(
        out / "commands.csv", delimiter=",", names=True, dtype=None, encoding="utf-8"
    )
    return commands, json.loads((out / "summary.json").read_text())["shadow"]


@pytest.mark.parametrize("safety", ["reactive", "proven"])
@pytest.mark.parametrize("gap", [20, 33])
@pytest.mark.sweep(2)
def test_steady_following_at_the_drivers_own_gap_needs_no_braking(cli, tmp_path, gap, safety):
    commands, found = shadowed(cli, tmp_path, lambda t: 20, lambda t: gap, safety=safety)
    assert np.diff(commands["time"]) == pytest.approx(0.02) and set(commands["mode"]) == {"acc"}
    assert commands["acceleration"] == pytest.approx(0, abs=0.1)
    assert found == {"km": pytest.approx(0.4), "counts": {}, "events_per_km": 0, "events": []}


def test_a_driver_who_ignores_the_commands_is_no_slope_and_no_fault(cli, tmp_path):
    """It stands on a free road, and then keeps 29 m/s. The controller is not even enabled."""
    commands, found = shadowed(
        cli, tmp_path, lambda t: min(max(t - 6, 0) * 5, 29), lambda t: math.inf, enabled=False
    )
    assert set(commands["mode"]) == {"cruise"} and not found["events"]
    assert commands["acceleration"][[250, -1]] == pytest.approx([2, 0.4], abs=0.01)


@pytest.mark.parametrize("driver_brakes", [False, True])
def test_braking_is_listed_unless_the_driver_braked_too(cli, tmp_path, driver_brakes):
    def speed(time):
        return 20 - 3 * driver_brakes * min(max(time - 11, 0), 2)

    def gap(time):  # Something stands in the way for a second.
        return 50 - 20 * (time - 10) if 10 <= time < 11 else math.inf

    commands, found = shadowed(cli, tmp_path, speed, gap)
    assert "emergency" in commands["mode"] and commands["acceleration"].min() < -5
    assert commands["cause"][commands["acceleration"].argmin()] == "hazard"
    assert commands["cause"][100] == "set speed" and not commands["cause_object"].any()
    assert "m/s\\u00b2: hazard" in (tmp_path / "out/report.html").read_text()
    assert len(found["events"]) == (not driver_brakes)
    for event in found["events"]:
        assert event["kind"] == "needless emergency" and 10 <= event["time"] < 11
        assert "hard braking" in event["cause"] and found["events_per_km"] == pytest.approx(2.5)
        assert event["cause"] in (tmp_path / "out/report.html").read_text()


def test_it_changes_nothing_in_the_fusions_results_and_skips_a_long_pause(cli, tmp_path):
    times = [*np.arange(0, 3, 0.1), *np.arange(9000, 9003, 0.1)]
    lists = [(time, f"/range/{name}", [(30.0, 0.0)]) for time in times for name in BOUNDS]
    bag = save_lists(tmp_path / "bag", lists, [(time, 15.0, 0.0) for time in times])
    config = save_config(
        tmp_path, odometry__topic="odom", **{f"{n}__type": "objects" for n in BOUNDS}
    )
    for name, flags in [("plain", []), ("shadow", ["--shadow"])]:
        assert cli("replay", bag, "--config", config, *flags, "--out", tmp_path / name)[0] == 0
    assert len({(tmp_path / name / "fused.csv").read_text() for name in ("plain", "shadow")}) == 1
    assert len((tmp_path / "shadow/commands.csv").read_text().splitlines()) < 600


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({}, "odometry.topic"),
        ({"odometry__topic": "speed"}, "holds none"),
        ({"odometry__topic": "speed", "headway": -1}, "headway"),
    ],
)
def test_without_odometry_it_refuses_and_says_why(cli, tmp_path, settings, words):
    log = save_csv(tmp_path / "a.csv", [[*row, ""] for row in drive(2)], ["time", *BOUNDS, "speed"])
    config = save_config(tmp_path, **settings)
    code, _, error = cli("replay", log, "--config", config, "--shadow", "--out", tmp_path / "out")
    assert code == 2 and words in error and not (tmp_path / "out").exists()
