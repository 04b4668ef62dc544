import json
import re
import runpy
from pathlib import Path

import pytest

from secure_fusion_ros import Pipeline
from secure_fusion_ros.cacc.braking.caps import Rule
from secure_fusion_ros.cli.main import main
from secure_fusion_ros.fusion.config import load_fusion_file
from secure_fusion_ros.parameters.ros_yaml import read_node_parameters

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def test_the_reference_is_current():
    written = runpy.run_path(str(ROOT / "docs/make_reference.py"))["reference"]()
    assert (ROOT / "docs/reference.md").read_text("utf-8") == written, "run docs/make_reference.py"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w-]", "", h.lower().replace(" ", "-")) for h in headings]


def test_the_example_of_three_sensors_is_a_valid_file(tmp_path):
    (text,) = re.findall(r"```yaml\n(.*?)```", (ROOT / "docs/targets.md").read_text("utf-8"), re.S)
    (tmp_path / "car.yaml").write_text(text, "utf-8")
    assert load_fusion_file(tmp_path / "car.yaml").sensors == ("radar", "lidar", "camera")


def test_the_example_for_python_control_gives_the_margin_that_design_does(capsys, monkeypatch):
    pytest.importorskip("control", "0.10.1", reason="needs python-control")
    (code,) = re.findall(
        r"```python\n(.*?)```", (ROOT / "docs/vehicle.md").read_text("utf-8"), re.S
    )
    monkeypatch.chdir(ROOT)
    exec(code, found := {})
    assert found["step"].outputs[-1] == pytest.approx(1, abs=0.01)
    capsys.readouterr()
    gains = Pipeline.load(
        read_node_parameters(ROOT / "config/vehicle.yaml", "cacc_node")
    ).controller.config.gains
    main(["design", "--config=config/vehicle.yaml", "--json", "--gains", *map(str, gains)])
    designed = json.loads(capsys.readouterr().out)
    assert found["delay_margin"] == pytest.approx(designed["delay_margin"], abs=0.02)


def test_every_cause_of_a_command_is_explained():
    explained = re.findall(r"^\| `(.*?)` \|", (ROOT / "docs/braking.md").read_text("utf-8"), re.M)
    assert sorted(explained) == sorted(rule.value for rule in Rule)
