import os
from pathlib import Path

import pytest

from secure_fusion_ros.cli.main import main

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


@pytest.fixture(scope="session")
def data():
    """The folder of public recordings, which the repository does not hold."""
    if not DATA.is_dir():
        reason = "the public recordings are not in ../shared/data"
        if os.environ.get("CI") == "true":
            pytest.fail(reason)
        pytest.skip(reason)
    return DATA


@pytest.fixture
def cli(capsys):
    """Run `secure-fusion`; gives its exit code, standard output and standard error."""

    def run(*arguments):
        code = main([str(argument) for argument in arguments])
        return code, *capsys.readouterr()

    return run
