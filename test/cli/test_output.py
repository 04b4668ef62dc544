"""Writing results: nothing but our own earlier results is ever replaced."""

import json
import resource
import shutil
from contextlib import contextmanager
from pathlib import Path

import pytest

from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.common.manifest import MANIFEST, digest
from secure_fusion_ros.common.output import ResultFile, ResultsFolder
from support.bags import drive, save_config, save_csv

SHORT = ["--duration", 1, "--vehicles", 1]
RELEASED = Path(__file__).parents[1] / "release" / "format_1"


def content(folder):
    files = [path for path in folder.rglob("*") if path.is_file()]
    return {str(path.relative_to(folder)): path.read_bytes() for path in files}


def write(folder, *names, text="ours"):
    with ResultsFolder(folder, names, overwrite=True).draft() as draft:
        for name in names:
            (draft / name).parent.mkdir(exist_ok=True)
            (draft / name).write_text(text)


@contextmanager
def largest_file(size):
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@pytest.mark.parametrize(
    "arguments",
    [
        ["simulate", "scenario.yaml", "--leader", "leader.csv"],
        ["simulate", "highway", "--leader", "leader.csv"],
        ["simulate", "derived.yaml"],
    ],
)
def test_an_input_is_never_replaced(cli, tmp_path, monkeypatch, arguments):
    monkeypatch.chdir(tmp_path)
    write(tmp_path, "scenario.yaml", text="base: highway\n")
    Path("derived.yaml").write_text("base: scenario.yaml\n")
    Path("leader.csv").write_text("time,speed\n0,10\n2,10\n")
    before = content(tmp_path)
    code, _, error = cli(*arguments, "--out", ".", "--overwrite")
    assert code == 2 and "would replace the input" in error and content(tmp_path) == before


def test_a_recording_is_not_lost_to_its_own_replay(cli, tmp_path):
    folder = shutil.copytree(RELEASED / "results", tmp_path / "run")
    config, before = RELEASED / "calibrated.yaml", content(folder)
    code, _, error = cli(
        "replay", folder / "bag", "--config", config, "--out", folder, "--overwrite"
    )
    assert code == 2 and "would replace the input" in error and content(folder) == before


def test_all_earlier_results_go_and_nothing_else(tmp_path):
    write(tmp_path, "a.csv", "b.csv", "edited.csv", "bag/bag.mcap", "part/c.csv")
    for name in ("edited.csv", "notes.txt", "bag/drive_0.mcap"):
        (tmp_path / name).write_text("mine")
    write(tmp_path, "a.csv", text="new")
    found = content(tmp_path)
    assert found.pop(MANIFEST) and found.pop("a.csv") == b"new"
    assert found == dict.fromkeys(["edited.csv", "notes.txt", "bag/drive_0.mcap"], b"mine")
    assert not (tmp_path / "part").exists()
    with pytest.raises(InputError, match="not even --overwrite"):
        write(tmp_path, "edited.csv")


def test_a_manifest_reaches_nothing_outside_its_folder(tmp_path):
    mine, out = tmp_path / "mine.txt", tmp_path / "out"
    mine.write_text("mine")
    out.mkdir()
    (out / "link").symlink_to(tmp_path)
    listed = dict.fromkeys(["../mine.txt", str(mine), "link/mine.txt"], digest(mine))
    (out / MANIFEST).write_text(json.dumps({"sha256": listed}))
    write(out, "a.csv")
    assert mine.read_text() == "mine"


@pytest.mark.parametrize("name", ["results", "replayed"])
def test_a_folder_of_the_first_release_is_replaced_whole(tmp_path, name):
    folder = shutil.copytree(RELEASED / name, tmp_path / name)
    (folder / "vehicle_2.csv").write_text("mine")
    write(folder, "summary.json")
    assert set(content(folder)) == {MANIFEST, "summary.json", "vehicle_2.csv"}


def test_a_failed_write_leaves_the_earlier_results_and_names_the_file(cli, tmp_path):
    write(tmp_path, "summary.json", "vehicle_1.csv", "report.html")
    before = content(tmp_path)
    with largest_file(5000):
        code, _, error = cli("simulate", *SHORT, "--out", tmp_path, "--overwrite")
    assert code == 2 and f"{tmp_path / 'vehicle_1.csv'}: cannot be written" in error
    assert content(tmp_path) == before


def test_a_failed_write_leaves_a_single_file_as_it_was(tmp_path):
    (tmp_path / "gains").write_text("earlier")
    with pytest.raises(InputError, match="gains: cannot be written"), largest_file(10):
        ResultFile(tmp_path / "gains", overwrite=True).write_text("x" * 100)
    assert content(tmp_path) == {"gains": b"earlier"}


def test_ctrl_c_during_the_swap_brings_the_earlier_results_back(tmp_path, monkeypatch):
    write(tmp_path, "a.csv", "summary.json")
    before, replace = content(tmp_path), Path.replace

    def interrupted(source, target):
        if source.match("new/summary.json"):
            raise KeyboardInterrupt
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", interrupted)
    with pytest.raises(KeyboardInterrupt):
        write(tmp_path, "a.csv", "b.csv", "summary.json", text="new")
    assert content(tmp_path) == before


def test_a_refused_run_leaves_no_folder(cli, tmp_path):
    log, config = save_csv(tmp_path / "log.csv", drive(1), "tabc"), save_config(tmp_path)
    assert cli("replay", log, "--config", config, "--out", tmp_path / "a" / "b")[0] == 2
    assert not (tmp_path / "a").exists()


def test_a_strangers_journal_is_left_alone(cli, tmp_path):
    (tmp_path / "suite.yaml").write_text("set: {duration: 1}")
    (tmp_path / "journal.jsonl").write_text('{"day": 1}\n')
    before = content(tmp_path)
    code, _, error = cli("evaluate", tmp_path / "suite.yaml", "--out", tmp_path, "--overwrite")
    assert code == 2 and "not the journal" in error and content(tmp_path) == before


def test_report_says_that_a_replay_has_its_own(cli):
    code, _, error = cli("report", RELEASED / "replayed")
    assert code == 2 and "results of `replay`" in error
