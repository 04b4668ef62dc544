"""What is counted, in drives whose outcome is known; and what a drive leaves behind."""

import json
import subprocess
import sys

import numpy as np
import pytest

from secure_fusion_ros.report.view.clips import Clips
from secure_fusion_ros.report.view.frames import CarState
from support.browser import chromium, find
from support.scenes import kinds, scene

RANGES = "sensors={a: {noise: 0.1}, b: {noise: 0.1}, c: {noise: 0.1}}"
SILENCE = "attack=dropout:targets=a+b,start=2,end=4"
LEAD = "cars.lead={gap: 42, speed: 25}"


@pytest.mark.parametrize(
    ("overrides", "events"),
    [
        ([LEAD], []),
        (["cars.lead={gap: 42, speeds: [[2, 25], [6, 0]]}"], []),
        (["cars.a={gap: 120}", "controller.enabled=false", "duration=1"], []),
        ([LEAD, "attack=bias:targets=a,start=2,magnitude=9"], []),
        (
            [LEAD, SILENCE, "controller.safety=reactive"],
            ["needless stop"],
        ),
        ([LEAD, SILENCE], ["needless emergency"]),
        ([LEAD, "attack=ghost:targets=a+b+c,start=2,end=3,magnitude=8"], ["needless hard braking"]),
        (["cars.a={gap: 150}", "attack=hide:targets=a+b+c"], ["collision, ours"]),
        (
            ["cars.a={gap: 56, lane: 1, lane_changes: [[1.5, 0, 0.5]]}"],
            ["collision, not avoidable"],
        ),
        (["cars.a={gap: -30, speed: 32}"], ["collision, not avoidable"]),
        (
            [LEAD, "fusion.a.offset=5"],
            ["false alarm", "honest sensor accused"],
        ),
    ],
)
@pytest.mark.sweep(4)
def test_events(overrides, events):
    assert kinds(scene("lanes", RANGES, "duration=8", *overrides))[: len(events) or None] == events


def test_the_means_are_those_of_a_steady_drive():
    scores = scene("lanes", RANGES, "cars.lead={gap: 50, speed: 25}", "duration=8")
    assert (scores["km"], scores["time_gap"]) == pytest.approx((0.2, 2), rel=0.01)
    assert scores["wrong_lead_share"] == 0 and scores["proof_share"] > 0.9
    assert scores["rms_jerk"] < 0.05 and scores["complete"]
    lie = "attack=majority:magnitude=30,start=4"
    assert scene("lanes", RANGES, LEAD, "duration=8", lie)["wrong_lead_share"] == pytest.approx(
        0.5, abs=0.02
    )


@pytest.mark.long
def test_a_drive_that_never_arrives_is_given_up():
    scores = scene("lanes", RANGES, "cars.a={gap: 80}", "duration=null", "km=0.1")
    assert not scores["complete"] and scores["km"] < 0.08


def test_the_player_keeps_both_ends_and_the_first_events_of_any_drive():
    clips = Clips()
    for tick in range(50_000):
        if tick % 3000 == 1030:
            clips.keep_around(tick / 10 - 3)
        clips.add(tick / 10, CarState())
    times = {frame[0] for frame in clips.frames}
    assert len(times) < 1500 and {0.0, 95.0, 100.0, 1600.0, 4999.9} <= times


def test_a_drive_is_repeated_by_its_files_and_replayed_from_its_log(cli, tmp_path):
    first, again = tmp_path / "first", tmp_path / "again"
    attack = "--attack=bias:targets=radar,magnitude=8,start=1"
    run = ("simulate", "lanes", "--set", LEAD, "--duration=4", attack)
    assert cli(*run, "--record", "--out", first)[0] == 0
    assert cli("simulate", first / "scenario.yaml", "--out", again)[0] == 0
    assert (first / "vehicle_1.csv").read_text() == (again / "vehicle_1.csv").read_text()
    steps = np.genfromtxt(first / "vehicle_1.csv", delimiter=",", names=True)
    errors = abs(steps["fused"] - steps["gap"])
    # Until the radar has lacked the lead for longer than a miss, the camera may be the honest one.
    assert len(steps) == 81 and errors[10:].max() < 2 and errors[40:].max() < 0.5
    replay = ("replay", first / "log", "--config", first / "fusion.yaml", "--out", tmp_path / "r")
    assert "Attack on radar" in cli(*replay)[1]
    page = (first / "report.html").read_text()
    assert (
        cli("report", first, "--overwrite")[0] == 0 and (first / "report.html").read_text() == page
    )


@pytest.mark.parametrize("command", ["simulate motorway", "evaluate traffic"])
def test_without_sumo_the_error_says_how_to_install_it(tmp_path, command):
    code = "import sys; sys.modules['libsumo'] = None; import secure_fusion_ros.__main__"
    result = subprocess.run(
        [sys.executable, "-c", code, *command.split()], cwd=tmp_path, capture_output=True, text=True
    )
    assert result.returncode == 2 and "pip install '.[traffic]'" in result.stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.long
def test_the_player_draws_all_cars_each_sensors_objects_and_the_lead(cli, tmp_path):
    cars = "cars={lead: {gap: 42, speed: 25}, next: {gap: 20, lane: 1, speed: 25}}"
    assert cli("simulate", "lanes", "--set", cars, "--duration=2", "--out", tmp_path)[0] == 0
    with chromium() as browser:
        browser.get((tmp_path / "report.html").as_uri())
        recording = json.loads(find(browser, "#recording").get_attribute("textContent"))
        assert find(browser, "canvas.scene") and not browser.get_log("browser")
    *_, outlines, objects, lead, cause, is_sure = recording["frames"][-1][1][-1]
    assert len(outlines) == 3 and [len(each) for each in objects] == [4] * 3
    assert lead == pytest.approx([42, 0], abs=1) and cause == lead and is_sure
