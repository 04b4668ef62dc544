"""Libraries that only some commands need, and that ROS's package manager cannot supply."""

import importlib.metadata
import importlib.util
import shlex
import sys
from contextlib import suppress

from secure_fusion_ros.common.errors import InputError

_REQUIREMENTS = {"rosbags": "rosbags>=0.11.9,<0.12"}
_KEPT = ("numpy", "scipy", "matplotlib")
"""ROS's own modules are built for the system's versions of these."""


def require(purpose: str, *modules: str) -> None:
    """Refuse with the line that installs whichever of `modules` are missing."""
    missing = [module for module in modules if importlib.util.find_spec(module) is None]
    if missing:
        line = install_line(missing)
        raise InputError(f"{purpose} needs {' and '.join(missing)}. To install: {line}")


def require_extra(purpose: str, module: str, extra: str) -> None:
    if importlib.util.find_spec(module) is None:
        raise InputError(
            f"{purpose} needs the [{extra}] extra. To install it: pip install '.[{extra}]' in the "
            f"project's folder, or {install_line([module])}"
        )


def install_line(modules: list[str]) -> str:
    words = [sys.executable, "-m", "pip", "install", *(_REQUIREMENTS.get(m, m) for m in modules)]
    for name in _KEPT:
        with suppress(importlib.metadata.PackageNotFoundError):
            words.append(f"{name}=={importlib.metadata.version(name)}")
    if sys.prefix != sys.base_prefix:
        return shlex.join(words)
    # Ubuntu 24.04's pip wants this even for the home folder, and 22.04's has no such flag.
    return "PIP_BREAK_SYSTEM_PACKAGES=1 " + shlex.join([*words, "--user"])
