"""The layers, the public surface, and the lists that must agree with the code."""

import ast
import doctest
import importlib
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

import secure_fusion_ros
from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.common.node_options import NodeOptions
from secure_fusion_ros.common.sharing import NODE_NAMES
from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.nodes.options import AttackerOptions, ReplayOptions

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "secure_fusion_ros"
CORE = {"common", "fusion", "cacc"}
MAY_IMPORT = {
    "common": {"common"},
    "fusion": {"common", "fusion"},
    "cacc": {"common", "cacc"},
    "sim": CORE | {"sim"},
    "logs": CORE | {"logs"},
    "report": {"common", "report"},
    "nodes": CORE | {"sim", "logs", "nodes"},
    "cli": CORE | {"sim", "logs", "report", "nodes", "cli"},
}
ROSDEP_KEYS = {"control": "python-control-pip", "rosbags": "python3-rosbags-pip"}
OPTIONAL = {"cvxpy", "distributed"}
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


@pytest.mark.parametrize(
    "layer", sorted(path.parent.name for path in PACKAGE.glob("*/__init__.py"))
)
def test_imports_point_down_and_only_nodes_know_ros(layer):
    assert {name[1] for name in imports(layer) if name[0] == PACKAGE.name} <= MAY_IMPORT[layer]
    ros = {
        n[0]
        for n in imports(layer)
        if n[0].startswith(("rclpy", "launch")) or n[0].endswith(("_msgs", "_srvs"))
    }
    assert bool(ros) == (layer == "nodes")


@pytest.mark.parametrize("layer", ["fusion", "cacc"])
def test_the_core_reads_no_clock(layer):
    assert not {name[0] for name in imports(layer)} & {"time", "datetime", "os", "socket"}


def test_package_xml_names_every_dependency():
    named = {entry.text for entry in ElementTree.parse(ROOT / "package.xml").iter("exec_depend")}
    used = {name[0] for layer in MAY_IMPORT for name in imports(layer)}
    used -= {*sys.stdlib_module_names, PACKAGE.name, *OPTIONAL, *PART_OF_ROSBAGS}
    assert [m for m in used if not {m, f"python3-{m}", ROSDEP_KEYS.get(m)} & named] == []


def test_the_shared_parameter_names_are_those_of_the_nodes():
    groups = [FusionConfig, CaccConfig, AttackerOptions, ReplayOptions, NodeOptions]
    assert {name for group in groups for name in group.names()} == NODE_NAMES


@pytest.mark.parametrize("node", ["fusion_node", "cacc_node", "attacker_node", "platoon_sim_node"])
def test_nodes_import_nothing_slow(node):
    pytest.importorskip("rclpy", reason="needs ROS 2, sourced or from the [ros] extra")
    code = f"import sys, secure_fusion_ros.nodes.{node}; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True, cwd=ROOT
    )
    assert not {"scipy", "control", "matplotlib", "rosbags"} & set(loaded.stdout.split())


def test_the_public_names_are_there():
    assert set(secure_fusion_ros.__all__) >= {
        *("CaccConfig", "CaccController", "Command", "Mode", "Signal"),
        *("Fused", "FusionConfig", "Health", "Reading", "SecureFusion", "Status"),
        *("InputError", "subset_fusion"),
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
