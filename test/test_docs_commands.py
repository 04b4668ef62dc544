"""The commands in the manual's shell blocks work, in the order of their page."""

import re
import shlex
from importlib.util import find_spec
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
NEED_ROS = {"live"}
TAKE_MINUTES = {"test", "evaluate"}
USERS_OWN_FILE = "my_"
"""How the manual begins the name of a file that the reader brings."""
STEP = re.compile(
    r"^(?:\./run|secure-fusion)(?P<arguments>.*)"
    r"|^cat >> (?P<file>\S+) <<EOF\n(?P<text>(?s:.*?))^EOF$",
    re.MULTILINE,
)


def is_quick(arguments):
    command = arguments[0] if arguments else "live"
    needs_a_file = any(argument.startswith(USERS_OWN_FILE) for argument in arguments)
    lacks_sumo = {"town", "motorway"} & set(arguments) and not find_spec("libsumo")
    return command not in NEED_ROS | TAKE_MINUTES and not (needs_a_file or lacks_sumo)


def quick_commands(page):
    """The arguments of each; `["cat", file, text]` where the page appends to a file."""
    blocks = re.findall(r"^```(?:bash|sh)\n(.*?)^```", page.read_text("utf-8"), re.S | re.M)
    commands = []
    for step in STEP.finditer("".join(blocks).replace("\\\n", " ")):
        if step["file"]:
            commands.append(["cat", step["file"], step["text"]])
        else:
            commands.append(shlex.split(step["arguments"], comments=True))
    return list(filter(is_quick, commands))


@pytest.mark.parametrize("page", list(filter(quick_commands, PAGES)), ids=lambda page: page.name)
@pytest.mark.long
def test_the_quick_commands_of_a_page_succeed_in_order(cli, page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for arguments in quick_commands(page):
        if arguments[0] == "cat":
            _, name, text = arguments
            Path(name).write_text(Path(name).read_text("utf-8") + text, "utf-8")
        else:
            code, _, error = cli(*arguments)
            assert code == 0, f"{shlex.join(arguments)}: {error}"


def test_no_step_of_the_tutorial_is_skipped():
    steps = {arguments[0] for arguments in quick_commands(ROOT / "docs/tutorial.md")}
    assert steps == {"simulate", "inspect", "calibrate", "replay", "design", "cat", "headway"}
