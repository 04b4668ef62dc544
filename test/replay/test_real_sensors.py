"""Honest sensors that are late, blind, spiky or no range sensors at all."""

import math
import random
import runpy
from pathlib import Path

import pytest

from secure_fusion_ros.fusion.config import load_fusion_file
from secure_fusion_ros.parameters.ros_yaml import read_node_parameters
from support.bags import drive, replayed, save_bag, save_config, save_csv


@pytest.fixture
def calibrate(cli, tmp_path):
    def run(*arguments):
        code, out, error = cli("calibrate", *arguments, "--out", tmp_path / "found.yaml")
        assert code == 0, error
        config = load_fusion_file(tmp_path / "found.yaml")
        return dict(zip(config.sensors, config.sensor_configs, strict=True)), out, error

    return run


@pytest.fixture
def replay_case(cli, cases, tmp_path):
    def run(name, *options):
        log, config = cases / name / "log.csv", cases / name / "params.yaml"
        return replayed(cli, log, config, *options, out=tmp_path / "out")[0]

    return run


@pytest.mark.parametrize("reference", ["truth", "none"])
@pytest.mark.sweep(1)
def test_a_lagging_sensor_gets_its_latency_and_a_narrow_bound(
    calibrate, cases, cli, tmp_path, reference
):
    log = cases / "lagging_sensor/log.csv"
    sensors, _, _ = calibrate(log, "--reference", reference)
    assert [sensors[name].latency for name in "abc"] == pytest.approx([0, 0.4, 0], abs=0.01)
    assert sensors["b"].noise_bound == pytest.approx(0.022, abs=0.003)
    assert replayed(cli, log, tmp_path / "found.yaml")[0]["incidents"] == []


@pytest.mark.parametrize("reference", ["truth", "none"])
@pytest.mark.long
def test_scale_latency_and_growth_are_found(calibrate, tmp_path, reference):
    rng = random.Random(4)

    def gap(time):
        return 35 + 25 * math.sin(time / 6)

    def noise(bound):
        return rng.uniform(-bound, bound)

    rows = [
        [
            t,
            gap(t),
            gap(t) + noise(0.1),
            gap(t - 0.15) + noise(0.6),
            (gap(t) + noise(0.2 + 0.05 * gap(t))) / 1.08,
        ]
        for t in (step / 20 for step in range(3000))
    ]
    log = save_csv(tmp_path / "drive.csv", rows, ["time", "truth", "lidar", "radar", "camera"])
    sensors, out, error = calibrate(log, "--reference", reference)
    assert [s.scale for s in sensors.values()] == pytest.approx([1, 1, 1.08], abs=0.005)
    assert [s.latency for s in sensors.values()] == pytest.approx([0, 0.15, 0], abs=0.01)
    assert [s.noise_fraction for s in sensors.values()] == pytest.approx([0, 0, 0.058], abs=0.012)
    assert "the alarm was on in 0.00%" in out and "largest lie" in out and error == ""


def test_a_short_slow_drive_gets_its_warnings(calibrate, tmp_path):
    rng = random.Random(0)
    rows = [[step / 10, *(20 + rng.gauss(0, 0.1) for _ in "abc")] for step in range(100)]
    sensors, _, error = calibrate(save_csv(tmp_path / "drive.csv", rows))
    assert all(words in error for words in ("is short", "too narrow", "too slowly"))
    assert {(s.scale, s.latency, s.noise_fraction) for s in sensors.values()} == {(1, 0, 0)}


def test_readings_from_outside_a_sensors_span_do_not_count(calibrate, cases):
    folder = cases / "calibrate_ignores_span"
    sensors, _, error = calibrate(folder / "log.csv", "--config", folder / "params.yaml")
    assert [s.offset for s in sensors.values()] == pytest.approx([0, 0, 0], abs=0.002)
    assert sensors["ir"].noise_bound == pytest.approx(0.011, abs=0.0015)
    assert "ir: 37 readings are left out" in error


def test_volts_are_left_out_or_refused(calibrate, cases, cli, tmp_path):
    code, _, error = cli("calibrate", cases / "volts/log.csv", "--out", tmp_path / "x.yaml")
    assert code == 2 and "raw_ir1" in error and "--reference" in error
    sensors, _, error = calibrate(cases / "volts/log.csv", "--reference", "range")
    assert list(sensors) == ["sonar1", "sonar2"] and "raw_ir4 is left out: it falls" in error


def test_a_vehicles_file_is_completed_and_keeps_the_controllers_parameters(calibrate, tmp_path):
    (tmp_path / "car.yaml").write_text(
        "/**: {ros__parameters: {sensors: [lidar, radar, sonar], method: tracking, headway: 1.1}}\n"
        "/car/cacc_node: {ros__parameters: {limits: {jerk: 3.0}}}\n"
    )
    sensors, _, _ = calibrate(
        save_csv(tmp_path / "a.csv", drive()), "--config", tmp_path / "car.yaml"
    )
    kept = read_node_parameters(tmp_path / "found.yaml", "cacc_node")
    assert (kept["headway"], kept["limits.jerk"], kept["method"]) == (1.1, 3.0, "tracking")
    assert sensors["sonar"].noise_bound == pytest.approx(0.33, rel=0.15)


def test_a_sonar_in_its_blind_zone_is_out_of_span(replay_case):
    summary = replay_case("below_min_range")
    assert (summary["incidents"], summary["samples_with_alarm"]) == ([], 0)


def test_a_liar_that_sides_with_spikes_gets_no_honest_sensor_named(replay_case):
    summary = replay_case(
        "tracking_blames_honest", "--attack", "freeze:targets=b,start=12.6,end=50"
    )
    assert "a" not in {i["sensor"] for i in summary["incidents"] if i["kind"] == "attack"}
    assert summary["attack_found"]


def test_noise_earns_an_injected_attack_no_detection(replay_case):
    summary = replay_case("attack_score_credits_noise", "--attack", "bias:magnitude=1e-6,start=10")
    score = summary["injected_attack"]
    assert (score["detection_delay"], score["isolation_recall"]) == (None, 0)
    assert summary["samples_with_alarm"] == 0 < summary["samples_with_conflict"]


def test_what_cannot_be_checked_is_no_all_clear(cli, cases, tmp_path):
    single, log = cases / "single_sensor_all_clear", save_csv(tmp_path / "a.csv", drive(3))
    no_bounds = {f"{name}__noise_bound": None for name in ("lidar", "radar", "sonar")}
    misspelt = {"radar__type": "field", "radar__field": "rnage"}
    bag = save_bag(tmp_path / "bag", drive(3))
    for log_path, values, words in [
        (single / "log.csv", None, "no other sensor"),
        (log, no_bounds, "needs noise bounds"),
        (bag, misspelt, "radar, because none of its readings was usable"),
    ]:
        config = save_config(tmp_path, **values) if values else single / "params.yaml"
        arguments = ["replay", log_path, "--config", config, "--out", tmp_path / "o", "--overwrite"]
        code, out, _ = cli(*arguments)
        assert code == 0 and "be checked." in out and words in out
        assert cli(*arguments, "--fail-on-attack")[0] == 2


@pytest.mark.parametrize(
    ("error", "words"),
    [
        (lambda t: 3 * (math.sin((t - 0.6) / 2) - math.sin(t / 2)), "follows the closing speed"),
        (lambda t: 2.0, "offset were wrong"),
        (lambda t: math.inf if 10 < t < 20 else 0.0, "saw no target"),
        (lambda t: -3 * math.sin(t / 2) * (t > 12.6), "kept reading one value"),
    ],
)
@pytest.mark.sweep(1)
def test_an_attack_comes_with_the_innocent_explanations_that_fit(cli, tmp_path, error, words):
    log = save_csv(
        tmp_path / "a.csv", drive(40, lambda name, t: error(t) if name == "lidar" else 0)
    )
    assert replayed(cli, log, save_config(tmp_path))[0]["attack_found"]
    page = (tmp_path / "out/report.html").read_text()
    assert "Evidence against lidar" in page and words in page


@pytest.fixture(scope="module")
def kitti(data):
    benchmark = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks/real_drives.py"))
    configs = benchmark["leave_one_out"](data / "kitti-lead")
    drives = {path.name[:4]: (path, config) for path, config in configs.items()}
    return lambda name, *run: benchmark["score"](*drives[name], *run), benchmark["rms"]


BOTH_CAMERAS_ERR = pytest.mark.xfail(strict=True, reason="both cameras exceed their bounds")


@pytest.mark.parametrize(
    "name", ["0003", "0004", pytest.param("0008", marks=BOTH_CAMERAS_ERR), "0011", "0018"]
)
@pytest.mark.long
def test_a_clean_real_drive_that_calibration_has_not_seen(kitti, name):
    score, rms = kitti
    ours, peer = score(name, "tracking", "none"), score(name, "kalman", "none")
    assert rms([ours]) <= 1.5 * rms([peer])
    assert ours.named == [] and ours.alarm <= 0.01 and ours.bounds_held >= 0.99


@pytest.mark.long
def test_a_real_drive_whose_cameras_briefly_exceed_their_bounds_is_not_called_an_attack(kitti):
    score, _ = kitti
    assert score("0008", "tracking", "none").named == []


@pytest.mark.long
@pytest.mark.parametrize("rate", [0.5, -0.5])
def test_two_real_cameras_show_a_drifting_lidar_about_as_well_as_their_median_does(kitti, rate):
    score, rms = kitti
    attack = f"ramp:targets=lidar,magnitude={rate},start=3"
    ours, median = (
        rms([score(name, method, attack) for name in ("0003", "0004", "0008", "0011", "0018")])
        for method in ("tracking", "median")
    )
    assert ours <= 1.2 * median
