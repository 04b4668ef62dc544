"""However a command ends, its exit code says how, and nothing is dropped in silence."""

import signal
import subprocess
import sys
import time

import pytest

from secure_fusion_ros.cli import replay
from secure_fusion_ros.cli.main import main
from secure_fusion_ros.parameters.ros_yaml import read_node_parameters
from support.bags import drive, save_config, save_csv


def test_a_crash_is_not_an_attack(monkeypatch, capsys):
    monkeypatch.setattr(replay, "run", lambda args: 1e-200**-2)
    assert main(["replay", "log.csv", "--config", "car.yaml", "--fail-on-attack"]) == 70
    assert "OverflowError" in capsys.readouterr().err


@pytest.mark.sweep(1)
@pytest.mark.parametrize("number", [signal.SIGHUP, signal.SIGTERM])
def test_a_signal_leaves_nothing_behind(tmp_path, number):
    log, out = save_csv(tmp_path / "drive.csv", drive(3000)), tmp_path / "out"
    arguments = ["replay", log, "--config", save_config(tmp_path), "--out", out]
    process = subprocess.Popen(
        [sys.executable, "-m", "secure_fusion_ros", *arguments],
        preexec_fn=lambda: signal.signal(number, signal.SIG_DFL),
    )
    while process.poll() is None and not list(out.glob(".partial-*/new/fused.csv")):
        time.sleep(0.01)
    process.send_signal(number)
    assert process.wait(60) == 130 and not out.exists()


@pytest.mark.parametrize(
    "command",
    [
        ["simulate", "--attack", "bias", "--attack", "ramp"],
        ["live", "--v2v-attack", "loss", "--v2v-attack=delay"],
        ["replay", "log.csv", "--config", "car.yaml", "--attack", "bias", "--attack", "ramp"],
    ],
)
def test_a_second_attack_is_refused(cli, capsys, command):
    with pytest.raises(SystemExit, match="2"):
        cli(*command)
    assert "attack is given twice" in capsys.readouterr().err


def test_a_file_that_another_replaces_gets_a_warning(cli, tmp_path):
    log = save_csv(tmp_path / "drive.csv", drive(1))
    files = ["--config", "first.yaml", "--config", save_config(tmp_path)]
    code, _, error = cli("replay", log, *files, "--out", tmp_path / "out")
    assert code == 0 and "first.yaml is not used" in error


def test_every_parameter_file_that_we_write_starts_in_standby(cli, tmp_path):
    run, car, gains = tmp_path / "run", tmp_path / "car.yaml", tmp_path / "gains.yaml"
    cli("simulate", "highway", "--vehicles=1", "--duration=0.5", "--out", run)
    cli("calibrate", save_csv(tmp_path / "drive.csv", drive(20)), "--out", car)
    cli("design", "--tau=0.1", "--headway=1", "--gains", 1, 5, 0, "--out", gains)
    for path in (run / "fusion.yaml", car, gains):
        assert read_node_parameters(path, "cacc_node")["enabled"] is False
    car.write_text(car.read_text() + "    enabled: false\n")  # As a user may add it.
    assert cli("headway", car)[0] == 0


@pytest.mark.parametrize(("safety", "is_its_own"), [("", True), ("safety: proven", False)])
def test_headway_prints_the_gap_that_the_file_keeps(cli, tmp_path, safety, is_its_own):
    path = tmp_path / "car.yaml"
    path.write_text(f"/**:\n ros__parameters:\n  sensors: [a]\n  a.noise_bound: 1.0\n  {safety}")
    _, out, _ = cli("headway", path, "--speed=20")
    _, provable, kept, gap = map(float, out.splitlines()[2].split())
    assert provable > 1 and ("proves nothing" in out) == is_its_own
    assert (kept, gap) == (
        (0.5, 13) if is_its_own else (provable, pytest.approx(3 + 20 * kept, abs=0.2))
    )
