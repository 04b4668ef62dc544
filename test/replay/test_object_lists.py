"""From logged object lists to a gap, by YAML alone."""

import json
import runpy
from pathlib import Path

import numpy as np
import pytest

from secure_fusion_ros.attacks.config import parse_attack
from secure_fusion_ros.attacks.lists import ListAttacker
from secure_fusion_ros.fusion.config import load_fusion_file
from secure_fusion_ros.logs.moments import LogOptions
from secure_fusion_ros.logs.source import open_log
from secure_fusion_ros.parameters.ros_yaml import parameter_file
from secure_fusion_ros.replay.replayer import replay
from secure_fusion_ros.replay.snapshots import Snapshots
from support.bags import drive, replayed, save_csv
from support.objects import comma_lists, kitti_lists, save_lists

NAMES = ["lidar", "stereo", "mono"]
CASES = Path(__file__).parents[1] / "cases"


def config(folder, names=NAMES, bound=1.0, **more):
    sensors = {
        n: {"type": "objects", "topic": f"/{n}/objects", "noise_bound": bound} for n in names
    }
    (folder / "params.yaml").write_text(parameter_file({"sensors": names, **sensors, **more}))
    return folder / "params.yaml"


def three_cars(frames=100):
    rng = np.random.default_rng(0)
    cars = np.array([(30.0, 0.2), (12.0, 3.5), (55.0, 0.0)])
    return [
        (k / 10, f"/{n}/objects", cars + rng.uniform(-0.1, 0.1, (3, 2)))
        for k in range(frames)
        for n in NAMES
    ]


@pytest.mark.parametrize("attack", ["ghost", "hide"])
@pytest.mark.sweep(1)
def test_an_attack_on_a_list_is_outvoted_and_shown_from_above(cli, tmp_path, attack):
    bag = save_lists(tmp_path / "bag", three_cars())
    summary, table, _ = replayed(
        cli, bag, config(tmp_path), "--attack", f"{attack}:targets=stereo,start=2"
    )
    assert table["fused"] == pytest.approx(30, abs=0.1)
    assert [(i["sensor"], i["kind"]) for i in summary["incidents"]] == [("stereo", "attack")]
    assert "From above" in (tmp_path / "out/report.html").read_text()


def test_the_view_from_above_has_the_lists_as_attacked_and_calibrated(tmp_path):
    found = load_fusion_file(config(tmp_path, **{"mono.offset": 0.5}))
    attacker, snapshots = (
        ListAttacker(parse_attack("hide:targets=stereo"), found, 0),
        Snapshots(found),
    )
    with open_log(save_lists(tmp_path / "bag", three_cars(10)), LogOptions(), print) as log:
        for result in replay(log, found, print, attacker, snapshots.watch):
            snapshots.add(result.time_ns, result)
    lists = snapshots.finish()[-1]["sensors"]
    assert [x for x, _ in lists["stereo"]] == pytest.approx([12, 55], abs=0.1)
    assert [x for x, _ in lists["mono"]] == pytest.approx([30.5, 12.5, 55.5], abs=0.1)


@pytest.mark.long
def test_inspect_and_calibrate_propose_lists_in_bags_and_tables(cli, tmp_path):
    bag = save_lists(tmp_path / "bag", three_cars(), [(k / 10, 20.0, 0.0) for k in range(100)])
    rows = [
        [time, topic, *point, 20, 0] for time, topic, points in three_cars() for point in points
    ]
    table = save_csv(tmp_path / "a.csv", rows, ["time", "sensor", "x", "y", "speed", "yaw_rate"])
    for log in (bag, table):
        assert " objects " in cli("inspect", log)[1].replace("\n", " \n")
        assert cli("calibrate", log, "--out", tmp_path / "found.yaml", "--overwrite")[0] == 0
        found = load_fusion_file(tmp_path / "found.yaml")
        assert set(found.sensors) == set(NAMES) and found.odometry.topic
        assert replayed(cli, log, tmp_path / "found.yaml")[1]["fused"] == pytest.approx(
            30, abs=0.15
        )


def test_rows_of_the_odometry_do_not_split_a_list_that_is_sent_in_a_burst(cli, tmp_path):
    (log := tmp_path / "log").mkdir()
    bursts = [[k / 20 + n * 0.003, x, 0] for k in range(40) for n, x in enumerate([80, 60, 30])]
    save_csv(log / "radar.csv", bursts, ["time", "x", "y"])
    save_csv(log / "odom.csv", [[k * 0.0121, 0] for k in range(160)], ["time", "speed"])
    params = config(tmp_path, ["radar"], odometry={"topic": "odom"})
    assert replayed(cli, log, params)[1]["fused"] == pytest.approx(30)


@pytest.mark.parametrize("name", ["lidr", "lidar.", "lid\u0430r"])
def test_rows_under_a_misspelt_sensor_are_not_left_out_in_silence(cli, tmp_path, name):
    rows = [[0, "lidar", 30, 0], [0, name, 20, 0], [0, "sonar", 3, 0], [0.1, "lidar", 30, 0]]
    log = save_csv(tmp_path / "a.csv", rows, ["time", "sensor", "x", "y"])
    (warning,) = replayed(cli, log, config(tmp_path, ["lidar"]))[0]["warnings"]
    assert f"no sensor takes the rows of {name!a}, 'sonar'" in warning


def test_two_sensors_cannot_read_the_same_rows(cli, tmp_path):
    log = save_csv(tmp_path / "a.csv", [[0, 30, 0], [0.1, 30, 0]], ["time", "x", "y"])
    code, _, error = cli("replay", log, "--config", config(tmp_path), "--out", tmp_path / "out")
    assert code == 2 and "would read the same rows" in error


def test_a_list_in_a_world_frame_is_refused(cli, tmp_path):
    bag = save_lists(tmp_path / "bag", three_cars(), frame="map")
    code, _, error = cli("calibrate", bag, "--out", tmp_path / "found.yaml")
    assert code == 2 and "world frame 'map'" in error


@pytest.mark.long
def test_the_comma_radar_from_a_bag_and_from_a_table(cli, data, tmp_path):
    lists, params = comma_lists(data), config(tmp_path, ["radar"])
    _, from_bag, _ = replayed(cli, save_lists(tmp_path / "bag", lists), params)
    times, tracks = (np.load(data / "comma2k19/radar" / name) for name in ("t", "value"))
    rows = np.column_stack([times - times[0], tracks[:, :2]]).tolist()
    _, from_table, _ = replayed(cli, save_csv(tmp_path / "a.csv", rows, ["time", "x", "y"]), params)
    nearest = [min((x for x, y in points if abs(y) <= 1.5), default=np.inf) for *_, points in lists]
    assert np.isclose(from_bag["fused"], nearest).mean() > 0.95
    assert (
        np.isclose(
            np.interp([t for t, *_ in lists], from_table["time"], from_table["fused"]),
            from_bag["fused"],
        ).mean()
        > 0.98
    )


@pytest.mark.long
def test_the_kitti_lists_from_a_bag(cli, data, tmp_path):
    lists, motion, gaps = kitti_lists(data, "0011")
    params = config(tmp_path, bound=3.0, method="tracking", odometry={"topic": "/odom"})
    _, table, _ = replayed(cli, save_lists(tmp_path / "bag", lists, motion), params)
    behind = np.char.startswith(gaps["lead"], "Car")
    assert table["fused"][behind] == pytest.approx(gaps["truth"][behind], abs=2, rel=0.2)


@pytest.mark.long
def test_few_frames_behind_a_real_car_have_a_missing_or_wrong_gap(data):
    benchmark = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks/real_drives.py"))
    configs = benchmark["leave_one_out"](data / "kitti-lead")
    assert benchmark["from_lists"](configs, "median")[0] <= 0.04


@pytest.mark.sweep(1)
@pytest.mark.parametrize(
    ("case", "kinds"),
    [
        ("corridor_edge", []),
        ("three_choices", ["clutter"]),
        ("oncoming_passes", []),
        ("one_sensor_clutter_under_lead", ["clutter"]),
    ],
)
def test_honest_sensors_that_see_different_things_are_no_attack(cli, tmp_path, case, kinds):
    log, params = CASES / "object_lists" / case, CASES / "object_lists/params.yaml"
    summary, table, _ = replayed(cli, log, params, "--shadow", out=tmp_path / "out")
    assert sorted({incident["kind"] for incident in summary["incidents"]}) == kinds
    assert not np.isnan(table["fused"]).any()
    commands = np.genfromtxt(tmp_path / "out/commands.csv", str, delimiter=",", skip_header=1)
    assert "stop" not in commands[-1]


def test_calibrate_finds_spans_misses_and_rate_bounds_from_lists(cli, tmp_path):
    """Cars pass out of sight and come back. The radar misses 0.2 s in every 3."""
    rng, rows = np.random.default_rng(0), []
    for tick in range(900):
        time = tick / 10
        gap, rate = 55 + 40 * np.sin(time / 4), 10 * np.cos(time / 4)
        for name, noise, span in [("lidar", 0.1, 80), ("radar", 0.5, 200), ("camera", 1.0, 50)]:
            told = rate + rng.uniform(-0.3, 0.3) if name == "radar" else ""
            rows.append([time, name, 8, -3.5, 0 if name == "radar" else "", 20, 0])
            if gap < span and not (name == "radar" and tick % 30 < 2):
                rows.append([time, name, gap + rng.uniform(-noise, noise), 0, told, 20, 0])
    titles = ["time", "sensor", "x", "y", "rate", "speed", "yaw_rate"]
    log = save_csv(tmp_path / "a.csv", rows, titles)
    assert cli("calibrate", log, "--out", tmp_path / "found.yaml")[0] == 0
    found = {each.name: each for each in load_fusion_file(tmp_path / "found.yaml").sensor_configs}
    spans = [found[name].max_range for name in ("lidar", "camera")]
    assert spans == pytest.approx([80, 50], abs=1.5)
    assert 0.2 <= found["radar"].miss_time <= 0.4 and 0.3 <= found["radar"].rate_bound <= 0.6
    assert 0.5 <= found["radar"].bound_at(50) <= 0.9 and found["lidar"].rate_bound is None


def test_calibrate_counts_misses_of_any_car_in_plain_view_and_no_change_of_lead(cli, tmp_path):
    """Only the neighbour is ever missed, by the camera. Another car is the lead from 20 to 25 s."""
    rng, rows = np.random.default_rng(0), []
    for tick in range(600):
        time = tick / 10
        cars = [(45 + 10 * np.sin(time / 4), 0), *[(25, 0)] * (200 <= tick < 250)]
        for name in ("lidar", "radar", "camera"):
            neighbour = [] if name == "camera" and 400 <= tick < 404 else [(20, 3.5)]
            for x, y in cars + neighbour:
                rows.append([time, name, x + rng.uniform(-0.2, 0.2), y, 20, 0])
    log = save_csv(tmp_path / "a.csv", rows, ["time", "sensor", "x", "y", "speed", "yaw_rate"])
    status, *printed = cli("calibrate", log, "--out", tmp_path / "found.yaml")
    lidar, radar, camera = map(
        {each.name: each for each in load_fusion_file(tmp_path / "found.yaml").sensor_configs}.get,
        ("lidar", "radar", "camera"),
    )
    assert status == 0 and "lost the lead" not in "".join(printed)
    assert (lidar.miss_time, radar.miss_time) == (None, None) and 0.5 <= camera.miss_time <= 0.6


def test_the_timeout_of_a_slow_sensor_is_the_same_from_one_log_and_from_three(cli, tmp_path):
    logs, timeouts = sorted((CASES / "slow_sensor").glob("*.csv")), []
    for given in (logs[:1], logs):
        out = tmp_path / f"{len(given)}.yaml"
        assert cli("calibrate", *given, "--reference", "truth", "--out", out)[0] == 0
        timeouts.append([each.timeout for each in load_fusion_file(out).sensor_configs])
    assert timeouts == [[1.5] * 3] * 2


def listed_by_inspect(cli, log):
    entries = json.loads(cli("inspect", log, "--json")[1])["columns"]
    assert not [entry for entry in entries if entry["input"] == "range"]
    return {entry["name"]: entry["rate"] for entry in entries if entry["type"] == "list"}


@pytest.mark.parametrize("style", ["aObject[{}].Kinematic.", "/radar/aObject[{}]/Kinematic/"])
def test_a_row_with_columns_for_each_slot_is_a_list(cli, cases, tmp_path, style):
    text, log = (cases / "object_slots.csv").read_text(), tmp_path / "slots.csv"
    for place in range(3):
        text = text.replace(f"aObject[{place}].Kinematic.", style.format(place))
    log.write_text(text)
    _, table, _ = replayed(cli, log, cases / "object_slots.yaml", out=tmp_path / "out")
    assert table["fused"] == pytest.approx([30 + row / 20 for row in range(40)])
    assert list(listed_by_inspect(cli, log).values()) == [pytest.approx(20)]


def test_a_wrong_path_into_a_slot_is_named(cli, cases, tmp_path):
    config = tmp_path / "car.yaml"
    config.write_text((cases / "object_slots.yaml").read_text().replace("fDistY", "fDistZ"))
    log = cases / "object_slots.csv"
    code, _, error = cli("replay", log, "--config", config, "--out", tmp_path / "out")
    assert code == 2 and "aObject[0].Kinematic.fDistZ" in error


def test_the_lists_in_a_folder_are_found_with_their_names_and_rates(cli, data, tmp_path):
    log, names = data / "kitti-traffic/0004/log", ["lidar", "mono", "stereo"]
    assert listed_by_inspect(cli, log) == pytest.approx(dict.fromkeys(names, 10))
    assert cli("calibrate", log, "--out", tmp_path / "car.yaml")[0] == 0
    config = load_fusion_file(tmp_path / "car.yaml")
    assert list(config.sensors) == names and config.odometry.topic
    assert all(sensor.lists_objects for sensor in config.sensor_configs)


def test_a_file_of_our_own_positions_among_ranges_is_no_list(cli, tmp_path):
    (log := tmp_path / "log").mkdir()
    save_csv(log / "ranges.csv", rows := drive(20))
    (log / "pose.csv").write_text("time,x,y\n" + "".join(f"{t},{9 * t},0\n" for t, *_ in rows))
    assert cli("calibrate", log, "--out", tmp_path / "car.yaml")[0] == 0
    assert len(load_fusion_file(tmp_path / "car.yaml").sensors) == 3


def test_calibrate_finds_the_errors_to_the_side(cli, tmp_path):
    """The lead weaves, and has a neighbour right beside it."""
    true = {"lidar": (0.05, 0.0), "radar": (0.1, 0.006), "camera": (0.4, 0.0)}
    rng, rows = np.random.default_rng(0), []
    for tick in range(900):
        time = tick / 10
        gap, aside = 45 + 30 * np.sin(time / 4), 0.4 * np.sin(time / 3)
        for name, (bound, fraction) in true.items():
            for y in (aside, 3.8):
                error = rng.uniform(-1, 1) * (bound + fraction * gap)
                rows.append([time, name, gap + rng.uniform(-0.2, 0.2), y + error, 20, 0])
    log = save_csv(tmp_path / "a.csv", rows, ["time", "sensor", "x", "y", "speed", "yaw_rate"])
    assert cli("calibrate", log, "--out", tmp_path / "found.yaml")[0] == 0
    for found in load_fusion_file(tmp_path / "found.yaml").sensor_configs:
        bound, fraction = true[found.name]
        for gap in (15, 75):
            needed = bound + fraction * gap
            others = max(b + f * gap for name, (b, f) in true.items() if name != found.name)
            fitted = found.side_bound + found.side_fraction * gap
            assert needed <= fitted <= 1.15 * (needed + others)
