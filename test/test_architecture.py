"""The layers, the public surface, and the lists that must agree with the code."""

import ast
import doctest
import importlib
import subprocess
import sys
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree

import pytest
import yaml

import secure_fusion_ros
from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.nodes.ros.options import AttackerOptions, ReplayOptions
from secure_fusion_ros.parameters.node_options import NodeOptions
from secure_fusion_ros.parameters.sharing import NODE_NAMES

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "secure_fusion_ros"
LAYERS = """
    cli bringup nodes evaluation replay sim logs attacks plugins design
    wiring cacc fusion bounds report parameters safety common
""".split()  # noqa: SIM905
"""Imports point down this list only."""
BASE = {"__version__", "bounds", "parameters", "safety", "common"}
STANDS_ALONE = {"cacc", "fusion", "report"}
"""These import nothing but the base: a vehicle needs no more, and a report takes plain results."""
MAX_MODULES = 16
OPTIONAL = {"cvxpy", "control", "rosbags", "distributed", "libsumo"}
PART_OF_ROSBAGS = {"apsw", "backports", "compression", "lz4", "ruamel"}


def imports(layer):
    """The dotted names that a layer imports, anywhere in its files."""
    names = set()
    for path in (PACKAGE / layer).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                names |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                assert node.level == 0, f"{path} has a relative import"
                names |= {f"{node.module}.{alias.name}" for alias in node.names}
    return [name.split(".") for name in names]


def loaded_by(module):
    """The modules that a fresh interpreter has after importing one of ours."""
    code = f"import sys, secure_fusion_ros.{module}; print(*sys.modules)"
    return set(subprocess.check_output([sys.executable, "-c", code], text=True, cwd=ROOT).split())


@pytest.mark.parametrize(
    "layer", sorted(path.parent.name for path in PACKAGE.glob("*/__init__.py"))
)
def test_imports_point_down(layer):
    below = BASE if layer in STANDS_ALONE else {"__version__", *LAYERS[LAYERS.index(layer) :]}
    assert {name[1] for name in imports(layer) if name[0] == PACKAGE.name} <= below | {layer}


@pytest.mark.parametrize("layer", LAYERS)
def test_only_nodes_know_rclpy_and_only_bringup_knows_launch(layer):
    used = {name[0] for name in imports(layer)}
    ros = [name for name in used if name == "rclpy" or name.endswith(("_msgs", "_srvs"))]
    assert bool(ros) == (layer == "nodes")
    assert bool(used & {"launch", "launch_ros"}) == (layer == "bringup")


def test_the_kernel_imports_only_the_standard_library_and_common():
    for name in imports("safety"):
        assert name[0] in sys.stdlib_module_names or name[1] in ("safety", "common"), name
    loaded = loaded_by("safety.monitor")
    ours = {name.split(".")[1] for name in loaded if name.startswith(f"{PACKAGE.name}.")}
    assert ours == {"safety", "common"} and "numpy" not in loaded


def test_bringup_loads_no_rclpy():
    assert "rclpy" not in loaded_by("bringup.launch_plans") | loaded_by("bringup.processes")


def test_no_folder_is_crowded():
    sizes = Counter(path.parent for path in PACKAGE.rglob("*.py") if path.stem != "__init__")
    assert {folder: size for folder, size in sizes.items() if size > MAX_MODULES} == {}


def test_the_nodes_folder_holds_the_executables_only():
    assert {path.stem[-5:] for path in (PACKAGE / "nodes").glob("[a-z]*.py")} == {"_node"}


@pytest.mark.parametrize("layer", ["wiring", "fusion", "cacc", "bounds", "safety"])
def test_the_core_reads_no_clock(layer):
    assert not {name[0] for name in imports(layer)} & {"time", "datetime", "os", "socket"}


def test_package_xml_names_every_dependency():
    named = {entry.text for entry in ElementTree.parse(ROOT / "package.xml").iter("exec_depend")}
    used = {name[0] for layer in LAYERS for name in imports(layer)}
    used -= {*sys.stdlib_module_names, PACKAGE.name, *OPTIONAL, *PART_OF_ROSBAGS}
    assert [m for m in used if not {m, f"python3-{m}"} & named] == []
    assert [key for key in named if key.endswith("-pip")] == []


def test_the_shared_parameter_names_are_those_of_the_nodes():
    groups = [FusionConfig, CaccConfig, AttackerOptions, ReplayOptions, NodeOptions]
    assert {name for group in groups for name in group.names()} == NODE_NAMES


@pytest.mark.parametrize("node", ["fusion_node", "cacc_node", "attacker_node", "platoon_sim_node"])
def test_nodes_import_nothing_slow(node):
    pytest.importorskip("rclpy", reason="needs ROS 2, sourced or from the [ros] extra")
    assert not {"scipy", "control", "matplotlib", "rosbags"} & loaded_by(f"nodes.{node}")


def test_the_public_names_are_there():
    assert set(secure_fusion_ros.__all__) >= {
        *("CaccConfig", "CaccController", "Command", "Mode", "Signal"),
        *("Fused", "FusionConfig", "Health", "Reading", "SecureFusion", "Status"),
        *("InputError", "subset_fusion", "Pipeline", "Detection", "Guard", "Beacon"),
        *("SensorAttack", "RadioAttack", "FusionMethod", "Measurement", "Estimate", "closed_loop"),
    }
    assert all(
        getattr(secure_fusion_ros, name).__name__ == name for name in secure_fusion_ros.__all__
    )


@pytest.mark.parametrize(
    "path",
    [p for p in sorted(PACKAGE.rglob("*.py")) if ">>> " in p.read_text("utf-8")],
    ids=lambda p: p.stem,
)
def test_the_examples_in_docstrings_run(path):
    name = ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    results = doctest.testmod(importlib.import_module(name))
    assert results.attempted and not results.failed


def test_the_version_is_the_same_everywhere():
    cited = yaml.safe_load((ROOT / "CITATION.cff").read_text("utf-8"))["version"]
    packaged = ElementTree.parse(ROOT / "package.xml").findtext("version")
    assert secure_fusion_ros.__version__ == cited == packaged
