"""A workspace has only what rosdep installs. Each command runs, or says what it lacks."""

import importlib
import pkgutil
import subprocess
import sys

import numpy as np
import pytest

import secure_fusion_ros

HIDE = "import sys; sys.modules.update(dict.fromkeys(['rosbags', 'lz4', 'control', 'cvxpy']))"


def without_them(folder, *arguments):
    code = f"{HIDE}; from secure_fusion_ros.cli.main import main; sys.exit(main())"
    return subprocess.run(
        [sys.executable, "-c", code, *arguments], cwd=folder, capture_output=True, text=True
    )


def test_simulating_designing_and_csv_logs_need_none(tmp_path):
    rows = [f"{i / 10},{20 + i % 3 / 50},{20 + i % 5 / 50},{20 + i % 7 / 50}" for i in range(99)]
    (tmp_path / "log.csv").write_text("\n".join(["time,a,b,c", *rows]))
    for command in [
        "simulate --vehicles 1 --duration 1",
        "design --headway 0.8 --tau 0.1 --gains 1 3 0",
        "calibrate log.csv --out car.yaml",
        "replay log.csv --config car.yaml",
    ]:
        result = without_them(tmp_path, *command.split())
        assert result.returncode == 0, result.stderr


@pytest.mark.parametrize("command", ["inspect .", "simulate --record"])
def test_a_bag_gets_the_line_that_installs_rosbags_and_keeps_numpy(tmp_path, command):
    result = without_them(tmp_path, *command.split())
    (line,) = result.stderr.splitlines()
    assert (
        result.returncode == 2
        and f"pip install 'rosbags>=0.11.9,<0.12' numpy=={np.__version__}" in line
    )


def test_every_module_imports_unless_it_needs_ros():
    pytest.importorskip("rosbags")
    for module in pkgutil.walk_packages(secure_fusion_ros.__path__, "secure_fusion_ros."):
        try:
            if not module.name.endswith("__main__"):
                importlib.import_module(module.name)
        except ModuleNotFoundError as error:
            missing = error.name.split(".")[0]
            assert module.name.split(".")[1] in ("nodes", "bringup"), error
            assert missing.startswith(("rcl", "launch")) or missing.endswith(("_msgs", "faces"))
