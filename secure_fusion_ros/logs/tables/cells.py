"""The cells of a CSV file: names with their units, and numbers as each country writes them."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from secure_fusion_ros.common.errors import InputError, suggest

NANOSECONDS = {"s": 10**9, "ms": 10**6, "us": 10**3, "ns": 1, "min": 60 * 10**9, "h": 3600 * 10**9}
METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "km": 1000.0, "in": 0.0254, "ft": 0.3048, "yd": 0.9144}
METRES_PER_SECOND = {
    "m/s": 1.0,
    "km/h": 1 / 3.6,
    "mph": 0.44704,
    "knots": 1852 / 3600,
    "ft/s": 0.3048,
    "cm/s": 0.01,
    "mm/s": 0.001,
}
SPEEDS = METRES_PER_SECOND | {"ms": 1.0}
"""`speed_ms` is in m/s."""
RADIANS = {"rad": 1.0, "radians": 1.0} | dict.fromkeys(("deg", "degrees", "°"), math.pi / 180)
TURN_RATES = {"rad/s": 1.0, "deg/s": math.pi / 180}
_SPELLINGS = {
    "m/s": "m/s m/sec mps m_s ms-1 m_per_s meters_per_second metres_per_second",
    "km/h": "km/h kmh kph kmph km_h km/hr km_per_h",
    "mph": "mph mi/h",
    "knots": "knots knot kn kt kts",
    "ft/s": "ft/s ftps fps ft_s",
    "cm/s": "cm/s cmps cm_s",
    "mm/s": "mm/s mmps mm_s",
    "rad/s": "rad/s rad/sec radps rad_s 1/s",
    "deg/s": "deg/s deg/sec °/s dps degps deg_s",
    "s": "s sec secs seconds",
    "ms": "ms msec millis milliseconds",
    "us": "us μs usec usecs microsec microseconds",
    "ns": "ns nsec nsecs nanosec nanosecs nanos nanoseconds",
    "min": "min minutes",
    "h": "h hours",
    "m": "m meter metre meters metres",
    "cm": "cm centimeters centimetres",
    "mm": "mm millimeters millimetres",
    "km": "km",
    "in": "in inch inches",
    "yd": "yd yards",
    "ft": "ft feet",
}
UNITS = {spelling: unit for unit, words in _SPELLINGS.items() for spelling in words.split()}
_ENDINGS = "|".join(re.escape(spelling) for spelling in UNITS if spelling != "in")
"""`lidar_in` is more likely an input than inches."""
_SUFFIX = re.compile(rf"(.+?)(?:[ _,/]+in)?[ _,/]+({_ENDINGS})")
_REMARKS = frozenset({"front", "rear", "left", "right", "center", "centre", "raw", "filtered"})
"""These stand in brackets without being units."""
_BRACKETS = re.compile(r"(.*?)[ _]*[(\[]\s*([^()\[\]]*?)\s*[)\]]")
MAX_NAME = 200
"""Characters of a column's name that count."""

MISSING = frozenset({"", "na", "n/a", "#n/a", "null", "none", "-", "--", "–", "—"})
_GROUPING = str.maketrans({"−": "-", "'": "", "\u2019": "", " ": "", "\xa0": "", "\u202f": ""})
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF0B, 0xFF1A)}
"""Digits and signs as East Asian keyboards type them."""
_SPACED = re.compile(r"[-+−]?\d{1,3}([ '\u2019\xa0\u202f]\d{3})+([.,]\d*)?")
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_PLAIN = re.compile(r"[-+]?(\d+([.,]\d*)?|[.,]\d+)([eE][-+]?\d+)?")
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}


def folded(text: str) -> str:
    """`text` without the differences that do not count in a name."""
    return " ".join(unicodedata.normalize("NFKC", text[:MAX_NAME]).casefold().split())


def listed(titles: Sequence[str], most: int = 8) -> str:
    """For a message: the first few, and how many more there are."""
    shown = ", ".join(repr(title[:MAX_NAME]) for title in titles[:most])
    return shown + (f" and {len(titles) - most} more" if len(titles) > most else "")


def no_such_column(path: Path, name: str, titles: Sequence[str]) -> InputError:
    advice = suggest(name, titles)
    if len(advice) > 2 * MAX_NAME:
        advice = f"known: {listed(titles)}"
    if not name.isascii():
        advice += " (If its name looks garbled, save the file as UTF-8.)"
    return InputError(f"{path}: there is no column '{name}'; {advice}")


@dataclass(frozen=True)
class Column:
    index: int
    title: str
    """As in the file."""
    name: str
    """Folded, and without its unit."""
    unit: str
    """A value of `UNITS`, or else whatever stood in brackets."""

    @classmethod
    def parse(cls, index: int, title: str, unit: str = "") -> "Column":
        """Read a title such as `Speed (km/h)`, `speed_kmh` or `cycMps`."""
        name, unit = folded(title), folded(unit).strip("()[]")
        spaced = folded(re.sub(r"(?<=[a-z])(?=[A-Z])", "_", title[:MAX_NAME]))
        match = _BRACKETS.fullmatch(name) or _SUFFIX.fullmatch(name) or _SUFFIX.fullmatch(spaced)
        if match and not match[2].isdigit():
            name, unit = match[1], match[2]
        elif name in UNITS:
            unit = name
        if unit in MISSING or unit in _REMARKS:
            unit = ""
        return cls(index, title, name, UNITS.get(unit.replace(" ", ""), unit))

    @property
    def words(self) -> list[str]:
        spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", self.title)
        return re.findall(r"[^\W\d_]+", folded(spaced))


class Numbers:
    """Reads the numbers of one file. `mark` is its decimal mark, once a cell has shown it."""

    def __init__(self, sample: Iterable[str], delimiter: str) -> None:
        cells = [cell.strip() for cell in sample]
        marks = set(map(self._shown_mark, cells))
        if delimiter == ";" and "." not in marks:  # There, `20,043` is a decimal too.
            marks |= {cell[-4] for cell in cells if _EITHER.fullmatch(cell)}
        self.mark = "," if "," in marks else "." if "." in marks else ""
        self._usual = "," if delimiter == ";" else ""

    @staticmethod
    def _shown_mark(text: str) -> str:
        if _PLAIN.fullmatch(text) and not _EITHER.fullmatch(text):
            return "," if "," in text else "." if "." in text else ""
        return ""

    def __call__(self, cell: str) -> float | None:
        """The number, or `None` for a missing one. Raises `ValueError` with the cause."""
        if self.mark != ",":
            try:
                return float(cell)
            except ValueError:
                pass
        text = self.plain(cell)
        try:
            return None if text is None else float(text)
        except ValueError:
            raise ValueError(f"{cell[:40]!r} is not a number") from None

    def or_nan(self, cell: str) -> float:
        """For a look at a column: NaN for all but a finite number."""
        try:
            value = self(cell)
        except ValueError:
            return math.nan
        return value if value is not None and math.isfinite(value) else math.nan

    def plain(self, cell: str) -> str | None:
        """The cell with a decimal point and no grouping, or `None` if it is empty."""
        text = cell.strip().translate(_FULL_WIDTH)
        if text.casefold() in MISSING:
            return None
        text = text.translate(_GROUPING) if _SPACED.fullmatch(text) else text.replace("−", "-")
        if _EITHER.fullmatch(text):
            found = text[-4]
            if found != (self.mark or ("." if found == "." else self._usual)):
                raise ValueError(
                    f"'{text}' could be a decimal or a whole number with a thousands separator; "
                    "save the file with one decimal mark and no separators"
                )
        elif _PLAIN.fullmatch(text):
            self.mark = self.mark or self._shown_mark(text)
        elif _GROUPED["."].fullmatch(text):
            return text.replace(",", "")
        elif _GROUPED[","].fullmatch(text):
            text = text.replace(".", "")
        return text.replace(",", ".")
