"""An earlier commit of the package, to run beside today's. It needs a git checkout."""

import os
import subprocess
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path

ROOT = Path(__file__).parents[1]


@contextmanager
def source_of(commit: str) -> Iterator[Path]:
    """A temporary folder with the package as it was then."""
    archive = subprocess.check_output(["git", "-C", ROOT, "archive", commit, "secure_fusion_ros"])
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=BytesIO(archive)) as tar:
        tar.extractall(folder, filter="data")
        yield Path(folder)


def importing_from(source: Path) -> dict[str, str]:
    """The environment for a process that takes the package from that folder."""
    return os.environ | {"PYTHONPATH": str(source)}
