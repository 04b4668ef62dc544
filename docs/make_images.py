"""Writes docs/images. Needs the extras `test` and `traffic`, Chromium and its driver."""

import io
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from PIL import Image

ROOT = Path(__file__).parents[1]
sys.path.insert(0, str(ROOT / "test"))
from support.browser import chromium, find  # noqa: E402

IMAGES = ROOT / "docs/images"
ANIMATIONS = {
    "view.gif": ("playground --duration 21 --attack ramp:targets=radar,magnitude=0.5,start=11", 90),
    "traffic.gif": (
        "town --seed 2 --duration 30 --attack ghost:targets=radar,magnitude=8,start=19",
        150,
    ),
}
"""What to simulate, and the first frame to show."""
FRAMES, STRIDE = 120, 2
GO_TO = """
    const slider = document.getElementById("slider");
    slider.value = arguments[0];
    slider.dispatchEvent(new Event("input"));
    document.getElementById("view").scrollIntoView();
"""


def run(command: str, folder: Path) -> None:
    arguments = [sys.executable, "-m", "secure_fusion_ros", *command.split()]
    subprocess.run(arguments, check=True, cwd=folder)


def picture(element: Any) -> Image.Image:
    return Image.open(io.BytesIO(element.screenshot_as_png)).convert("RGB")


def animate(browser: Any, folder: Path, name: str) -> None:
    options, start = ANIMATIONS[name]
    run(f"simulate {options} --out {name}", folder)
    browser.get((folder / name / "report.html").as_uri())
    images = []
    for index in range(start, start + FRAMES, STRIDE):
        browser.execute_script(GO_TO, index)
        images.append(picture(find(browser, "#view")))
    palette = images[-1].quantize(64, Image.Quantize.FASTOCTREE)
    first, *rest = (image.quantize(palette=palette, dither=Image.Dither.NONE) for image in images)
    first.save(IMAGES / name, save_all=True, append_images=rest, duration=200, loop=0)


def show_convoy(browser: Any, folder: Path) -> None:
    """While the stranger is in it."""
    run("simulate convoy --duration 25 --out convoy", folder)
    browser.get((folder / "convoy/report.html").as_uri())
    browser.find_elements("css selector", ".car")[1].click()
    browser.execute_script(GO_TO, 230)
    road, cards = (picture(find(browser, each)) for each in (".road", ".cars"))
    stacked(road, cards).quantize(128).save(IMAGES / "convoy.png")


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
        show_convoy(browser, Path(scratch))
        show_replay(browser, Path(scratch))
