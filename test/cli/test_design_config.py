"""`design --config` reads the vehicle from a parameter file, and writes the gains into it."""

import difflib
import json
from pathlib import Path

import pytest

from secure_fusion_ros.parameters.ros_yaml import read_sections

ROOT = Path(__file__).parents[2]
GAINS = ("--gains", 0.25, 0.75, 0.125)
WRITTEN = {"kp": 0.25, "kd": 0.75, "kdd": 0.125}
CAR = """# My car
/**:
  ros__parameters:
    sensors: [lidar, radar, camera]   # three of them
    # Measured in June.
    tau: 0.15
    actuator_delay: 0.1
    headway: 1.1
    rate: 25.0
    kp: 9.0  # a guess
other_node:
  ros__parameters: {kp: 3.0}
"""
FORMS = {
    "plain": CAR,
    "windows lines": CAR.replace("\n", "\r\n"),
    "old mac lines": CAR.replace("\n", "\r"),
    "no last line break": CAR.rstrip(),
    "one line": "# My car\n/**: {ros__parameters: {tau: 0.15, headway: 1.1}}\n",
    "in a namespace": "# My car\ncar1:\n  cacc_node:\n    ros__parameters:\n      headway: 1.1\n",
    "the fusion's alone": "# My car\nfusion_node:\n  ros__parameters:\n    sensors: [a, b, c]",
    "an alias": "# My car\nother_node: &same\n  ros__parameters:\n    kp: 3.0\ncacc_node: *same\n",
}


def test_the_file_stands_for_the_options_and_an_option_wins(cli, tmp_path):
    (tmp_path / "car.yaml").write_text(CAR, "utf-8")
    typed = ("--tau", 0.15, "--actuator-delay", 0.1, "--rate", 25)
    for option, headway in [((), 1.1), (("--headway", 0.7), 0.7)]:
        read = cli("design", "--config", tmp_path / "car.yaml", *option, *GAINS, "--json")[1]
        given = cli("design", *typed, "--headway", headway, *GAINS, "--json")[1]
        assert json.loads(read) == json.loads(given)


@pytest.mark.parametrize("form", FORMS)
def test_only_the_gains_change(cli, tmp_path, form):
    old, new = tmp_path / "old.yaml", tmp_path / "new.yaml"
    old.write_bytes(FORMS[form].encode())
    assert cli("design", "--config", old, *GAINS, "--out", new)[0] == 0
    before, after = read_sections(old), read_sections(new)
    (changed,) = [pattern for pattern in after if after[pattern] != before.get(pattern)]
    assert after[changed] == before.get(changed, {}) | WRITTEN
    assert changed.endswith(("*", "cacc_node")) and before.keys() <= after.keys()
    assert "# My car" in new.read_text("utf-8")


@pytest.mark.sweep(2)
@pytest.mark.parametrize(
    "old",
    sorted(ROOT.glob("config/vehicle*.yaml")) + sorted(ROOT.glob("config/vehicles/*.yaml")),
    ids=lambda path: path.name,
)
def test_every_other_line_of_a_shipped_file_stays(cli, tmp_path, old):
    assert cli("design", "--config", old, *GAINS, "--out", tmp_path / "new.yaml")[0] == 0
    texts = (path.read_text("utf-8").splitlines() for path in (old, tmp_path / "new.yaml"))
    edits = [line[1:].strip() for line in difflib.ndiff(*texts) if line[0] in "+-"]
    assert {line.partition(":")[0] for line in edits} == set(WRITTEN)


def test_the_file_itself_is_replaced_only_when_asked(cli, tmp_path):
    car = tmp_path / "car.yaml"
    car.write_text(CAR, "utf-8")
    arguments = ("design", "--config", car, *GAINS)
    assert (
        cli(*arguments, "--out", car)[0] == cli(*arguments, "--report", car, "--overwrite")[0] == 2
    )
    assert car.read_text("utf-8") == CAR
    assert cli(*arguments, "--out", car, "--overwrite")[0] == 0
    assert "kp: 0.25  # a guess" in car.read_text("utf-8")


def test_a_bad_value_names_the_file_and_a_missing_one_the_option(cli, tmp_path):
    (tmp_path / "car.yaml").write_text(CAR.replace("0.15", "-1.0"), "utf-8")
    code, _, error = cli("design", "--config", tmp_path / "car.yaml")
    assert code == 2 and "car.yaml: tau" in error
    code, _, error = cli("design", "--headway", 1)
    assert code == 2 and "--tau: required" in error
