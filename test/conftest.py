import os
import sys
from collections import defaultdict
from pathlib import Path

import pytest

from secure_fusion_ros.bringup.processes import free_domain, loopback_environment
from secure_fusion_ros.cli.main import CRASHED, main

# For `support`. Humble's pytest is too old for the `pythonpath` setting.
sys.path.insert(0, str(Path(__file__).parent))

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Of a test marked `sweep(n)`, all but n cases, which are spread over it, are long."""
    sweeps = defaultdict(list)
    for item in items:
        if mark := item.get_closest_marker("sweep"):
            sweeps[item.function, mark.args[0]].append(item)
    for (_, quick), cases in sweeps.items():
        kept = {round((len(cases) - 1) * (index + 1) / quick) for index in range(quick)}
        for index, item in enumerate(cases):
            if index not in kept:
                item.add_marker(pytest.mark.long)
    # Whole recordings take minutes. Begun last, they would leave the other workers idle.
    items.sort(
        key=lambda item: not (item.get_closest_marker("slow") and "data" in item.fixturenames)
    )


@pytest.fixture(scope="session")
def data():
    """The folder of public recordings, which the repository does not hold."""
    if not DATA.is_dir():
        reason = "the public recordings are not in ../shared/data"
        if os.environ.get("CI") == "true":
            pytest.fail(reason)
        pytest.skip(reason)
    return DATA


@pytest.fixture(scope="session")
def cases():
    """Small synthetic logs, each of a kind that goes wrong in the field."""
    return Path(__file__).with_name("cases")


@pytest.fixture
def cli(capsys):
    """Run `secure-fusion`; gives its exit code, standard output and standard error."""

    def run(*arguments):
        code = main([str(argument) for argument in arguments])
        out, error = capsys.readouterr()
        assert code != CRASHED, error
        return code, out, error

    return run


@pytest.fixture
def ros(monkeypatch):
    """Keeps DDS on loopback, in a domain of this test's own, whose id it gives."""
    pytest.importorskip("rclpy", reason="needs ROS 2, sourced or from the [ros] extra")
    with free_domain() as domain:
        for name, value in loopback_environment(domain).items():
            monkeypatch.setenv(name, value)
        yield domain


@pytest.fixture
def bench(ros, tmp_path):
    from support.dds import Bench

    bench = Bench(tmp_path, ros)
    yield bench
    bench.close()
    assert "Traceback" not in bench.log, bench.log


@pytest.fixture(autouse=True)
def internal_errors(caplog):
    """A vehicle survives an internal error, so that it would not fail a test by itself."""
    yield
    errors = [record for record in caplog.get_records("call") if record.exc_info]
    assert [record.exc_text for record in errors if record.name == "secure_fusion_ros"] == []
