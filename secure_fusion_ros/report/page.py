"""One self-contained HTML page: a verdict, then sections of tables and figures."""

import base64
import io
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import jinja2
from matplotlib.figure import Figure

from secure_fusion_ros import __version__
from secure_fusion_ros.report import view
from secure_fusion_ros.report.view.recording import Recording


@dataclass(frozen=True)
class Table:
    header: Sequence[str]
    rows: Sequence[Sequence[object]]
    keeps_lines: bool = False
    """Past the first column, a cell breaks just where its text does."""


@dataclass(frozen=True)
class Section:
    title: str
    text: str = ""
    table: Table | None = None
    figure: Figure | None = None


@dataclass(frozen=True)
class Verdict:
    good: bool
    headline: str
    details: Sequence[str] = ()


def write_page(
    path: Path,
    title: str,
    verdict: Verdict,
    sections: Sequence[Section],
    recording: Recording | None = None,
) -> None:
    """Write the page. All text is escaped, and figures are embedded."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader([Path(__file__).parent / "templates", view.FOLDER]),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["png"] = _png
    page = environment.get_template("page.html")
    path.write_text(
        page.render(
            title=title,
            version=__version__,
            verdict=verdict,
            sections=sections,
            recording=recording,
            scripts=view.SHARED_SCRIPTS,
        ),
        encoding="utf-8",
    )


def _png(figure: Figure) -> str:
    image = io.BytesIO()
    figure.savefig(image, format="png")
    return base64.b64encode(image.getvalue()).decode()
