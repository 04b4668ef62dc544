"""The short form of benchmarks/endurance.py."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def can_make_namespaces():
    tools = os.geteuid() == 0 and shutil.which("ip") and shutil.which("unshare")
    return (
        tools
        and subprocess.run(["unshare", "--net", "--mount", "true"], capture_output=True).returncode
        == 0
    )


@pytest.mark.slow
@pytest.mark.long
@pytest.mark.parametrize("check", ["memory", "overload", "restarts", "link"])
def test_endurance(ros, check):
    if check == "link" and not can_make_namespaces():
        pytest.skip("needs root and iproute2, to make network namespaces")
    command = [sys.executable, ROOT / "benchmarks/endurance.py", check, "--short"]
    result = subprocess.run(command, capture_output=True, text=True, timeout=600)
    assert result.returncode == 0 and f"{check}: " in result.stdout, result.stdout + result.stderr
