"""Writes docs/images. Needs the extras `test` and `traffic`, Chromium and its driver."""

import io
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

from PIL import Image

ROOT = Path(__file__).parents[1]
sys.path.insert(0, str(ROOT / "test"))
from support.browser import chromium, find  # noqa: E402

IMAGES = ROOT / "docs/images"
UNPROTECTED = "--set vehicle_3.fusion.method=mean --set vehicle_3.controller.safety=reactive"


class Animation(NamedTuple):
    options: str
    """What to simulate."""
    frames: range
    """Of the player, which has ten in each second."""
    car: int = 0
    """The card to choose, from the left."""


ANIMATIONS = {
    "convoy.gif": Animation("convoy", range(100, 680, 6), car=1),
    "view.gif": Animation(
        f"playground --duration 12 --attack ramp:targets=radar,magnitude=20,start=3 {UNPROTECTED}",
        range(15, 120, 2),
    ),
    "traffic.gif": Animation(
        "town --seed 2 --duration 30 --attack ghost:targets=radar,magnitude=8,start=19",
        range(150, 270, 2),
    ),
}
GO_TO = """
    const slider = document.getElementById("slider");
    slider.value = arguments[0];
    slider.dispatchEvent(new Event("input"));
    document.getElementById("view").scrollIntoView();
"""
ONLY_ROAD_AND_CARDS = """
    const view = document.getElementById("view");
    for (const each of view.querySelectorAll(".plots, .cars + canvas")) each.style.display = "none";
    view.querySelector(".story").style.height = "4.6em";
    view.querySelector(".cars").style.height = "10.2em";
    view.querySelector(".road").style.maxHeight = "10em";
"""


def run(command: str, folder: Path) -> None:
    arguments = [sys.executable, "-m", "secure_fusion_ros", *command.split()]
    subprocess.run(arguments, check=True, cwd=folder)


def picture(element: Any) -> Image.Image:
    return Image.open(io.BytesIO(element.screenshot_as_png)).convert("RGB")


def animate(browser: Any, folder: Path, name: str) -> None:
    """The road, above the cars' cards."""
    options, frames, car = ANIMATIONS[name]
    run(f"simulate {options} --out {name}", folder)
    browser.get((folder / name / "report.html").as_uri())
    browser.find_elements("css selector", ".car")[car].click()
    browser.execute_script(ONLY_ROAD_AND_CARDS)
    images = []
    for index in frames:
        browser.execute_script(GO_TO, index)
        images.append(picture(find(browser, "#view")))
    sample = stacked(images[len(images) // 4], images[-1])
    palette = sample.quantize(64, Image.Quantize.FASTOCTREE)
    first, *rest = (image.quantize(palette=palette, dither=Image.Dither.NONE) for image in images)
    first.save(IMAGES / name, save_all=True, append_images=rest, duration=200, loop=0)


def stacked(upper: Image.Image, lower: Image.Image) -> Image.Image:
    both = Image.new("RGB", (upper.width, upper.height + lower.height), "white")
    both.paste(upper)
    both.paste(lower, (0, upper.height))
    return both


def show_replay(browser: Any, folder: Path) -> None:
    """Its timeline, above its readings."""
    run("simulate highway --vehicles 1 --duration 40 --attack none --record --out drive", folder)
    attack = "bias:targets=radar,start=20,end=35"
    run(f"replay drive/bag --config drive/fusion.yaml --attack {attack} --out verdict", folder)
    browser.get((folder / "verdict/report.html").as_uri())
    timeline, readings = map(picture, browser.find_elements("css selector", "img")[:2])
    stacked(timeline, readings).quantize(64).save(IMAGES / "replay.png")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, chromium(900, 1000) as browser:
        for name in ANIMATIONS:
            animate(browser, Path(scratch), name)
        show_replay(browser, Path(scratch))
