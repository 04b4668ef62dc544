"""The live view: over real DDS, and in a real browser."""

import http.client
import json
import re
import signal
import subprocess
import sys

import numpy as np
import pytest

from support.browser import card_text, choose, chromium, find, until
from support.dds import make

JSON = {"Content-Type": "application/json"}
STOP = json.dumps({"car": 0, "action": "stop"})


def ask(port, path, body=None, **headers):
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=30)
    try:
        connection.request("POST" if body else "GET", path, body, headers)
        answer = connection.getresponse()
        return answer.status, answer.read().decode()
    finally:
        connection.close()


def port_of(bench):
    bench.wait(lambda: "watch at" in bench.log)
    return int(re.search(r"watch at http://127.0.0.1:(\d+)/", bench.log)[1])


def test_it_shows_a_real_vehicle_and_changes_nothing(bench):
    sensors = {"sensors": ["a", "b", "c"]} | {f"{name}.noise_bound": 0.3 for name in "abc"}
    bench.start("fusion_node", sensors)
    bench.start("view_node")
    port = port_of(bench)

    def send():
        for name, gap in zip("abc", [20.0, 35.0, 20.25], strict=True):
            bench.send(f"range/{name}", make("sensor_msgs/Range", bench.now(), range=gap))

    def shown():
        update = json.loads(ask(port, "/frames")[1])
        cars = [frame[1] for frame in update["frames"]]
        return any(car[-2:] == [[1], [20.0, 35.0, 20.25]] for car in cars) and update

    bench.wait(shown, send)
    assert (shown()["sensors"], shown()["controls"]) == ([["a", "b", "c"]], None)
    assert ask(port, "/order", STOP, **JSON) == (
        403,
        "Nothing can be changed outside a simulation.",
    )


def test_it_refuses_other_hosts_origins_and_files_and_orders_without_a_simulator(bench):
    bench.start("view_node", {"simulation": True})
    port = port_of(bench)
    assert ask(port, "/")[0] == ask(port, "/view.js", Host=f"localhost:{port}")[0] == 200
    assert ask(port, "/", Host=f"other.example:{port}")[0] == 403
    assert ask(port, "/frames", Origin="http://other.example")[0] == 403
    assert ask(port, "/order", STOP, Origin="http://other.example", **JSON)[0] == 403
    assert ask(port, "/order", STOP, **{"Content-Type": "text/plain"})[0] == 403
    assert ask(port, "/frames.py")[0] == ask(port, "/../page.py")[0] == 404
    assert ask(port, "/order", "[1", **JSON)[0] == 400
    assert ask(port, "/order", STOP, **JSON) == (
        400,
        "Nothing can be changed: no simulator is running.",
    )


def test_the_controls_are_not_ready_while_only_the_vehicle_is_found(bench):
    bench.start("fusion_node", {"sensors": ["a"]})
    bench.start("view_node", {"simulation": True})
    port, updates = port_of(bench), []

    def has_frames():
        updates.append(json.loads(ask(port, "/frames")[1]))
        return updates[-1]["count"] > 2 and updates[-1]["sensors"] == [["a"]]

    bench.wait(has_frames, lambda: bench.send("range/a", make("sensor_msgs/Range", bench.now())))
    assert not any(update["controls"]["ready"] for update in updates)


@pytest.mark.long
@pytest.mark.slow
def test_an_attack_from_the_page_is_isolated_and_fools_only_the_unprotected_mean(ros, tmp_path):
    command = [sys.executable, "-m", "secure_fusion_ros", "live", "playground", "--vehicles=1"]
    command += ["--duration=2", "--out", str(tmp_path)]
    with (
        chromium() as browser,
        subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as live,
    ):
        try:
            address = next(
                word for line in live.stderr for word in line.split() if "http://" in word
            )
            browser.get(address)
            until(browser, lambda: card_text(browser, "vehicle_1"))

            def gap():
                shown = re.search(r"([\d.]+) m", card_text(browser, "vehicle_1"))
                return float(shown[1]) if shown else 0.0

            until(browser, lambda: "nobody isolated" in card_text(browser, "vehicle_1") and gap())
            until(browser, find(browser, "#start").is_enabled)
            choose(browser, "#target", "radar")
            choose(browser, "#kind", "ghost")
            assert find(browser, "#effect").text.startswith("ghost ")
            find(browser, "#size").clear()
            find(browser, "#start").click()
            assert _answer(browser).startswith("Give a size first")
            find(browser, "#size").send_keys("3")
            find(browser, "#start").click()
            until(browser, lambda: "isolated: radar" in card_text(browser, "vehicle_1"))
            assert gap() > 28 and "attacked: radar" in card_text(browser, "vehicle_1")
            find(browser, "#unprotected").click()
            until(browser, lambda: 0 < gap() < 25)
            until(browser, lambda: "averages in: radar" in card_text(browser, "vehicle_1"))
            find(browser, "#stop").click()
            until(browser, lambda: "averages all sensors" in card_text(browser, "vehicle_1"))
            until(browser, lambda: browser.execute_script(_NEWEST_TIME) > 6)
        finally:
            live.send_signal(signal.SIGINT)
            live.communicate(timeout=60)
        until(browser, lambda: not find(browser, "#start").is_enabled())
    changes = json.loads((tmp_path / "summary.json").read_text("utf-8"))["changes"]
    assert [each["values"].get("attack.kind") for each in changes] == ["ghost", None, None, "none"]
    times = [
        float(line.split(",")[0]) for line in (tmp_path / "leader.csv").read_text().split()[1:]
    ]
    assert live.returncode == 0 and times[-1] > 6 and times[-1] - times[0] < 4.1


@pytest.mark.long
def test_the_opening_attack_makes_only_the_unprotected_car_collide(ros, tmp_path):
    command = [sys.executable, "-m", "secure_fusion_ros", "live", "playground", "--vehicles=2"]
    with (
        chromium() as browser,
        subprocess.Popen([*command, "--out", tmp_path], stderr=subprocess.PIPE, text=True) as live,
    ):
        try:
            browser.get(next(w for line in live.stderr for w in line.split() if "http://" in w))
            until(browser, lambda: "proven" in card_text(browser, "vehicle_2"))
            until(browser, find(browser, "#compare").is_enabled)
            choose(browser, "#kind", "freeze")  # The main button does not go by this row.
            find(browser, "#compare").click()
            assert "vehicle_2, which is unprotected" in until(browser, lambda: _answer(browser))
            until(browser, lambda: "vehicle_2 crashed" in find(browser, ".story").text)
            story = find(browser, ".story").text
            assert "averaged its lying radar" in story and "It believed that" in story
            assert "vehicle_1: The other sensors outvote the lying radar" in story
            find(browser, "#stop").click()
            until(browser, lambda: "Still attacked: vehicle_1" in _answer(browser))
            assert "vehicle_2 crashed" in find(browser, ".story").text
            find(browser, "#reset").click()
            until(browser, lambda: not find(browser, ".story").text)
            until(browser, lambda: "unprotected" not in card_text(browser, "vehicle_2"))
            assert not browser.get_log("browser")
        finally:
            live.send_signal(signal.SIGINT)
            live.communicate(timeout=60)
    summary = json.loads((tmp_path / "summary.json").read_text("utf-8"))
    ours, unprotected = (each["min_gap"] for each in summary["vehicles"])
    assert ours > 20 and unprotected < 0.4
    crash = summary["vehicles"][1]["collided_at"]
    assert crash - summary["changes"][0]["time"] < 10
    series = np.genfromtxt(tmp_path / "vehicle_2.csv", delimiter=",", names=True)
    then = series[series["time"] >= crash][0]
    assert np.isnan(then["proof_margin"]) and not then["proof_holds"]
    report = (tmp_path / "report.html").read_text("utf-8")
    assert "1 of 2 vehicles collided, and it was unprotected" in report
    assert "its radar got the attack ramp of size 20" in report


@pytest.mark.long
def test_the_live_convoy_shows_the_road_and_each_vehicles_sender(ros, tmp_path):
    command = [sys.executable, "-m", "secure_fusion_ros", "live", "convoy", "--out", tmp_path]
    with (
        chromium() as browser,
        subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as live,
    ):
        try:
            browser.get(next(w for line in live.stderr for w in line.split() if "http://" in w))
            until(browser, lambda: "V2V from vehicle 2" in card_text(browser, "vehicle_3"))
            assert find(browser, "canvas.scene") and "V2V" not in card_text(browser, "vehicle_1")
            choose(browser, "#target", "V2V messages")
            assert "impostor" in find(browser, "#kind").text and not browser.get_log("browser")
        finally:
            live.send_signal(signal.SIGINT)
            live.communicate(timeout=60)
    assert live.returncode == 0 and "was interrupted" in (tmp_path / "report.html").read_text(
        "utf-8"
    )


def _answer(browser):
    return find(browser, "#answer").text


_NEWEST_TIME = "return fetch('frames').then(a => a.json()).then(u => u.frames.at(-1)[0])"
