import json

import pytest

from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.design.requirements import Requirements
from secure_fusion_ros.parameters.ros_yaml import read_node_parameters

DESIGN = ("design", "--headway", 0.5, "--tau", 0.1)
DELAYED = ("--actuator-delay", 0.2, "--v2v-delay", 0.02, "--delay-margin", 0.1, "--rate", 50)
PAPER, PLOEG = ("--gains", 0.87, 11.1683, 0.0009), ("--gains", 0.2, 0.7, 0)


def test_the_papers_gains_give_the_papers_gamma(cli):
    code, out, _ = cli(*DESIGN, *PAPER, "--json")
    result = json.loads(out)
    assert code == 0
    assert (round(result["gamma"], 4), round(result["delay_margin"], 3)) == (1.5235, 0.101)


def test_the_parameter_file_gives_the_node_the_printed_gains(cli, tmp_path):
    path = tmp_path / "new" / "cacc.yaml"
    result = json.loads(cli(*DESIGN, *DELAYED, "--json", "--out", path)[1])
    config = CaccConfig.load(read_node_parameters(path, "cacc_node"))
    assert config.gains == (result["kp"], result["kd"], result["kdd"])
    assert (config.headway, config.tau, config.actuator_delay, config.rate) == (0.5, 0.1, 0.2, 50)
    assert "# Gain on the spacing error" in path.read_text(encoding="utf-8")


def test_unstable_gains_are_called_so_first_and_get_no_gamma(cli):
    arguments = (*DESIGN, *PAPER, "--actuator-delay", 0.2)
    out = cli(*arguments)[1]
    assert out.startswith("Unstable: these gains tolerate only 0.101 s")
    assert "gamma" not in out
    assert json.loads(cli(*arguments, "--json")[1])["gamma"] is None


def test_gains_that_the_node_would_refuse_get_no_parameter_file(cli, tmp_path):
    code, _, error = cli(*DESIGN, *PAPER, "--actuator-delay", 0.2, "--out", tmp_path / "cacc.yaml")
    assert code == 2
    assert "unstable" in error
    assert not list(tmp_path.iterdir())


def test_an_on_board_speed_shortens_the_least_headway(cli):
    arguments = (*DESIGN, *PLOEG, "--v2v-delay", 0.1)
    assert "not string stable below a headway of 0.837 s" in cli(*arguments)[1]
    assert "not string stable below a headway of 0.548 s" in cli(*arguments, "--on-board-speed")[1]


@pytest.mark.parametrize(("delay", "plots"), [(0.0, 4), (0.2, 1)])
def test_the_report_holds_only_the_plots_that_mean_something(cli, tmp_path, delay, plots):
    cli(*DESIGN, *PAPER, "--actuator-delay", delay, "--report", tmp_path / "design.html")
    page = (tmp_path / "design.html").read_text(encoding="utf-8")
    assert page.count("src=") == page.count('src="data:image/png') == plots


@pytest.mark.parametrize("option", ["--out", "--report"])
def test_a_file_is_replaced_only_when_asked(cli, tmp_path, option):
    path = tmp_path / "mine"
    path.write_text("mine")
    code, _, error = cli(*DESIGN, *PLOEG, option, path)
    assert (code, path.read_text()) == (2, "mine")
    assert "--overwrite" in error
    assert cli(*DESIGN, *PLOEG, option, path, "--overwrite")[0] == 0
    assert "0.7" in path.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--headway", 0), "--headway: must be"),
        (("--tau", "nan"), "--tau: expected a finite number"),
        (("--actuator-delay", -0.1), "--actuator-delay: must be"),
        (("--rate", 0), "--rate: must be"),
        (("--max-gain", 0), "--max-gain: must be"),
        (("--gains", 1, "inf", 0), "--gains: kd must be"),
        ((*PAPER, "--delay-margin", 0.1), "--delay-margin steers a design"),
        (("--out", "."), "is a folder"),
        (("--out", "same", "--report", "same"), "a file each"),
        (("--headway", 0.1, "--v2v-delay", 0.1), "the least headway that works is"),
    ],
)
def test_bad_input_gets_one_message(cli, arguments, message):
    code, out, error = cli(*DESIGN, *arguments)
    assert (code, out, error.count("\n")) == (2, "", 1)
    assert message in error


def test_the_help_names_the_real_gain_limit(cli, capsys):
    with pytest.raises(SystemExit):
        cli("design", "--help")
    assert f"gain (default {Requirements().max_gain:g})" in " ".join(
        capsys.readouterr().out.split()
    )
