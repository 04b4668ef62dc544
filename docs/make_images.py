"""Writes docs/images/view.gif. Needs the test extra, Chromium and its driver."""

import io
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image

ROOT = Path(__file__).parents[1]
sys.path.insert(0, str(ROOT / "test"))
from support.browser import chromium, find  # noqa: E402

RUN = "simulate playground --duration 21 --attack ramp:targets=radar,magnitude=0.5,start=11"
FRAMES = range(90, 210, 2)
GO_TO = """
    const slider = document.getElementById("slider");
    slider.value = arguments[0];
    slider.dispatchEvent(new Event("input"));
    document.getElementById("view").scrollIntoView();
"""

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, chromium(900, 900) as browser:
        command = [sys.executable, "-m", "secure_fusion_ros", *RUN.split(), "--out", folder]
        subprocess.run(command, check=True)
        browser.get(Path(folder, "report.html").as_uri())
        images = []
        for index in FRAMES:
            browser.execute_script(GO_TO, index)
            images.append(Image.open(io.BytesIO(find(browser, "#view").screenshot_as_png)))
    palette = images[-1].convert("RGB").quantize(64, Image.Quantize.FASTOCTREE)
    first, *rest = (i.convert("RGB").quantize(palette=palette, dither=0) for i in images)
    first.save(
        ROOT / "docs/images/view.gif", save_all=True, append_images=rest, duration=200, loop=0
    )
