"""The view in a report."""

import json
import math
import re

import numpy as np
import pytest

from secure_fusion_ros.report.page import Verdict, write_page
from secure_fusion_ros.report.view.frames import CarState, frame
from secure_fusion_ros.report.view.recording import (
    MAX_BYTES,
    Moment,
    Recording,
    Reel,
    platoon_recording,
)
from support.browser import card_text, chromium, click_at, find, until

ATTACK = "bias:targets=radar,magnitude=5,start=4"


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


def test_a_simulation_plays_pauses_and_jumps_to_an_incident(browser, cli, tmp_path):
    cli("simulate", "road", "--vehicles=2", "--duration=8", "--attack", ATTACK, "--out", tmp_path)
    browser.get((tmp_path / "report.html").as_uri())
    opening = find(browser, "#clock").text
    assert 4 < float(opening.split()[0]) < 5
    assert "attacked: radar\nisolated: radar" in find(browser, ".car[aria-pressed=true]").text
    find(browser, "#slider").send_keys("\ue011")  # Home
    assert "nobody isolated" in card_text(browser, "vehicle 1")
    find(browser, "#incidents button").click()
    assert find(browser, "#clock").text == opening
    find(browser, "#play").click()
    until(browser, lambda: find(browser, "#clock").text == "8.0 s")
    until(browser, lambda: find(browser, "#play").text == "Play")
    find(browser, "#slider").send_keys("\ue011")  # Home
    assert find(browser, "#clock").text == "0.0 s" and browser.get_log("browser") == []


def test_a_run_without_incidents_opens_on_a_car_that_drives(browser, cli, tmp_path):
    cli("simulate", "road", "--vehicles=1", "--duration=2", "--attack=none", "--out", tmp_path)
    browser.get((tmp_path / "report.html").as_uri())
    assert re.search(r"acc · [\d.]+ m", card_text(browser, "vehicle 1"))


def test_the_player_says_which_object_and_which_rule_brake_us(browser, cli, tmp_path):
    cli("simulate", "lanes", "--set=cars.car={gap: 150}", "--duration=4", "--out", tmp_path)
    browser.get((tmp_path / "report.html").as_uri())
    find(browser, "#slider").send_keys("\ue010")  # End
    assert re.search(r"-[23]\.\d m/s²: hazard.*, object \d+", find(browser, ".car").text)


def test_a_report_says_why_the_unprotected_car_crashed_at_any_width(browser, cli, tmp_path):
    attack, mean = "ramp:targets=radar,magnitude=20,start=3", "vehicle_3.fusion.method=mean"
    words = "--set", mean, "--set=vehicle_3.controller.safety=reactive", "--set=endless=false"
    out = cli(
        "simulate", "playground", "--duration=14", "--attack", attack, *words, "--out", tmp_path
    )
    assert "1 of 3 vehicles collided, and it was unprotected" in out[1]
    browser.get((tmp_path / "report.html").as_uri())
    browser.set_window_size(400, 900)
    first, road = find(browser, "#incidents button"), find(browser, ".road")
    assert "collision in vehicle 3" in first.text and 0 < road.rect["y"] - first.rect["y"] < 250
    browser.set_window_size(1100, 900)
    assert re.match(r"vehicle 3 crashed .* averaged its lying radar", find(browser, ".story").text)
    assert "isolated: radar" in card_text(browser, "vehicle 1")
    assert "isolated" not in card_text(browser, "vehicle 3")
    click_at(browser, road, 0.7, 0.5)
    assert not find(browser, ".car[aria-pressed=true]").text.startswith("vehicle 3")


def test_a_caught_v2v_attack_is_named_on_the_card(browser, cli, tmp_path):
    attack = "--attack=none", "--v2v-attack=speed_offset:start=2"
    cli("simulate", "highway", "--vehicles=1", "--duration=4", *attack, "--out", tmp_path)
    browser.get((tmp_path / "report.html").as_uri())
    assert "V2V is not believed" in card_text(browser, "vehicle 1")


def test_a_drive_says_who_lied_when_and_why_we_braked(browser, cli, tmp_path):
    lead = "--set=cars.lead={gap: 50, speeds: [[6, 25], [9, 13]]}"
    attack = "--attack=ghost:targets=radar,magnitude=20,start=2,end=4"
    out = cli("simulate", "lanes", lead, attack, "--duration=10", "--out", tmp_path)[1]
    assert re.search(r"radar lied between 2\.\d and 4\.\d s \(attack: ghost\), and was first", out)
    browser.get((tmp_path / "report.html").as_uri())
    jumps = find(browser, "#incidents").text
    assert re.search(r"2\.\d s: the radar is caught lying\s+[67]\.\d s: brakes \(\w+", jumps)


def test_a_replay_shows_the_isolated_sensor_at_its_incident(browser, cli, tmp_path):
    cli(
        "simulate",
        "highway",
        "--vehicles=1",
        "--duration=8",
        "--attack",
        ATTACK,
        "--record",
        "--out",
        tmp_path / "run",
    )
    config = ("--config", tmp_path / "run/fusion.yaml")
    cli("replay", tmp_path / "run/bag", *config, "--out", tmp_path / "out")
    browser.get((tmp_path / "out/report.html").as_uri())
    find(browser, "#incidents button").click()
    assert "isolated: radar" in find(browser, ".car").text and browser.get_log("browser") == []


def test_names_stay_text(browser, tmp_path):
    name = "</script><img src=x onerror='document.title=1'>"
    car = CarState(fused=math.inf, isolated=[True], readings=[-math.inf])
    recording = Recording([name], [[name]], [frame(0.0, [car])], [Moment(0.0, 0, name)])
    write_page(tmp_path / "page.html", "title", Verdict(True, ""), [], recording)
    browser.get((tmp_path / "page.html").as_uri())
    assert find(browser, ".car").get_attribute("textContent").count(name) == 2
    assert browser.title == "title" and not browser.find_elements("css selector", "img")


def test_a_long_run_of_many_cars_fits_the_size_limit():
    sensors, steps = [f"s{index}" for index in range(19)], 50_000
    names = ["speed", "gap", "fused", "lower", "upper", "proof_margin", "attack", "v2v_mismatch"]
    names += [f"{kind}_{name}" for kind in ("reading", "isolated") for name in sensors]
    columns = dict.fromkeys(names, np.full(steps, 54321.987))
    columns |= {"time": np.arange(steps) / 50, "mode": np.full(steps, "emergency")}
    text = platoon_recording([columns] * 100).as_json()
    assert len(text) < MAX_BYTES and json.loads(text)["frames"][-1][0] == 999.98


def test_a_reel_covers_a_long_log_evenly_in_fixed_memory():
    reel = Reel(sensors=3)
    for time in np.arange(0, 5000, 0.05).tolist():
        if reel.wants(time):
            reel.add(time, CarState())
    steps = np.diff([time for time, _ in reel.frames])
    assert 5000 < len(reel.frames) < 11_000 and steps.max() < 2.1 * np.median(steps)
