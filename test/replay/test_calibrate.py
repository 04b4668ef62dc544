import json
import math
import random
import re

import pytest

from secure_fusion_ros.fusion.config import load_fusion_file
from support.bags import BOUNDS, drive, gap, replayed, save_bag, save_config, save_csv

BIASES = {"lidar": 0.5, "radar": 0.0, "sonar": -1.0}


def calibrated(cli, log, *options):
    out = log.parent / "calibrated.yaml"
    code, output, error = cli("calibrate", log, "--out", out, *options)
    assert code == 0, error
    rate = float(re.search(r"False alarms to expect: ([\d.]+)%", output)[1]) / 100
    assert f"{rate:.2%}" in out.read_text()
    return load_fusion_file(out), rate


def each(config, name):
    return [getattr(sensor, name) for sensor in config.sensor_configs]


@pytest.mark.parametrize("spikes", [0.0, 0.1])
@pytest.mark.parametrize("with_truth", [True, False])
@pytest.mark.sweep(1)
def test_finds_offsets_bounds_and_timeouts_despite_spikes(cli, tmp_path, with_truth, spikes):
    rng = random.Random(2)
    rows = drive(
        100,
        lambda n, t: BIASES[n] + (n == "sonar" and rng.random() < spikes) * rng.uniform(1.5, 9),
        10,
    )
    header = ["time", *BOUNDS, *(["true gap"] if with_truth else [])]
    log = save_csv(
        tmp_path / "drive.csv", [[*row, gap(row[0])][: len(header)] for row in rows], header
    )
    config, rate = calibrated(cli, log)
    assert config.sensors == tuple(BOUNDS) and each(config, "topic") == [""] * 3
    assert each(config, "offset") == pytest.approx([-0.5, 0, 1], abs=0.03)
    for found, true in zip(each(config, "noise_bound"), BOUNDS.values(), strict=True):
        assert 0.95 * true <= found <= 1.4 * true
    assert each(config, "timeout") == [0.3] * 3
    assert rate == pytest.approx(spikes, abs=0.02)


def test_gaussian_noise_gets_bounds_of_several_sigmas(cli, tmp_path):
    rng = random.Random(1)
    rows = [
        [t / 20, *(gap(t / 20) + rng.gauss(0, s) for s in (0.1, 0.1, 0.2))] for t in range(3000)
    ]
    config, rate = calibrated(cli, save_csv(tmp_path / "drive.csv", rows))
    assert (
        each(config, "noise_bound") == pytest.approx([0.35, 0.35, 0.7], rel=0.15) and rate < 0.001
    )


def test_a_given_configuration_is_kept_and_completed(cli, tmp_path):
    bag = save_bag(tmp_path / "bag", drive(10, lambda n, t: BIASES[n]), prefix="/car")
    config, _ = calibrated(
        cli, bag, "--config", save_config(tmp_path, method="tracking", sonar__offset=0.75)
    )
    assert config.method.value == "tracking"
    assert each(config, "offset") == pytest.approx([-0.5, 0, 1], abs=0.05)


@pytest.mark.long
def test_the_three_steps_of_the_manual(cli, tmp_path):
    cli(
        "simulate",
        "highway",
        "--vehicles=2",
        "--duration=20",
        "--attack=none",
        "--record",
        "--out",
        tmp_path,
    )
    bag = tmp_path / "bag"
    assert "/vehicle_1/range/radar" in cli("inspect", bag)[1]
    assert "--namespace" in cli("calibrate", bag, "--out", tmp_path / "x.yaml")[2]
    config, rate = calibrated(cli, bag, "--namespace", "vehicle_2")
    assert each(config, "noise_bound") == pytest.approx([0.66, 0.22, 0.44], rel=0.05) and rate == 0
    summary, _, _ = replayed(
        cli, bag, tmp_path / "calibrated.yaml", "--attack", "ramp:targets=radar,start=2"
    )
    assert {incident["sensor"] for incident in summary["incidents"]} == {"radar"} and summary[
        "attack_found"
    ]


def test_too_little_data_and_an_existing_file_are_refused(cli, tmp_path):
    log = save_csv(tmp_path / "drive.csv", drive(1))
    code, _, error = cli("calibrate", log, "--out", tmp_path / "new.yaml")
    assert code == 2 and "fewer than 30 distances" in error and not (tmp_path / "new.yaml").exists()
    assert "exists" in cli("calibrate", log, "--out", save_config(tmp_path))[2]


def test_a_robots_late_sonar_is_honest_and_its_lie_is_named(cli, tmp_path):
    rng, errors = random.Random(0), {"front": 0.02, "late": 0.03, "infrared": 0.04}

    def rows(lie):
        for step in range(900):
            time = step / 10
            read = [1.55 + 1.45 * math.sin((time - 0.45 * (n == "late")) / 5) for n in errors]
            read[1] += lie * (40 < time < 60)
            yield [
                time,
                *(x + rng.uniform(-e, e) for x, e in zip(read, errors.values(), strict=True)),
            ]

    clean, lying = (save_csv(tmp_path / f"{n}.csv", rows(n), ["time", *errors]) for n in (0, 1.5))
    config, _ = calibrated(cli, clean)
    assert 0.5 <= config.max_range_rate <= 0.8
    for log, named in [(clean, set()), (lying, {"late"})]:
        out = tmp_path / log.stem
        cli("replay", log, "--config", tmp_path / "calibrated.yaml", "--out", out)
        incidents = json.loads((out / "summary.json").read_text())["incidents"]
        assert {each["sensor"] for each in incidents if each["kind"] == "attack"} == named


def test_a_cars_gap_gets_no_fixed_rate(cli, tmp_path):
    assert calibrated(cli, save_csv(tmp_path / "drive.csv", drive()))[0].max_range_rate is None
