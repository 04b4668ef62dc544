"""CSV files as people save them. Logs and leader traces are both read through here."""

import csv
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import islice, pairwise
from pathlib import Path
from typing import Any, NamedTuple, TextIO

from secure_fusion_ros.common.errors import InputError, Warn
from secure_fusion_ros.logs.tables.cells import (
    MISSING,
    UNITS,
    Column,
    Numbers,
    folded,
    no_such_column,
)
from secure_fusion_ros.logs.tables.text import open_text, text_size

MAX_LINE = 100_000
"""Characters."""
MAX_COLUMNS = 4096
SAMPLE_LINES = 200
"""The header must be among this many lines."""
_SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]+[!?]|#N/?[AV]|#{3,}")
"""Starts like a comment, but stands in a row of data."""
_DELIMITERS = "\t;,| "
_VALUE = re.compile(r"[-+−]?[.,]?\d[\d.,:/ TZ+-]*([eE][-+]?\d+)?( ?(UTC|[AP]M))?", re.IGNORECASE)
_NUMBER = re.compile(r"[-+−]?([.,]?\d[\d.,'\s]*(e[-+]?\d+)?|nan|inf|infinity)", re.IGNORECASE)

Row = tuple[int, list[str]]
"""A line number, and as many cells as the header has."""


class _Layout(NamedTuple):
    fit: float
    """Share of the first rows that hold values and are as wide as the header."""
    delimiter: str
    titles: list[str]
    units: list[str]
    rows: list[Row]


class CsvTable:
    """Finds the delimiter, the header and the decimal mark, and then streams the rows."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.size = text_size(path)
        """In bytes, once unpacked."""
        self._file: TextIO | None = None
        with open_text(path) as file:
            lines = list(islice(self._lines(file), SAMPLE_LINES))
        if not any(line.strip() for line in lines):
            raise InputError(f"{path}: the file is empty")
        if any(line.count(mark) > MAX_COLUMNS for line in lines for mark in _DELIMITERS.strip(" ")):
            raise _too_wide(path)
        layouts = [found for mark in _DELIMITERS if (found := _layout(lines, mark))]
        if not layouts:
            raise InputError(
                f"{path}: found no header row such as 'time,lidar,radar' with numbers below it "
                f"in the first {SAMPLE_LINES} lines"
            )
        # Spaces also part the words of a title, so they are the last resort.
        layout = max(layouts, key=lambda found: (found.delimiter != " ", round(found.fit, 1)))
        if len(layout.titles) > MAX_COLUMNS:
            raise _too_wide(path)
        self._delimiter, self._titles = layout.delimiter, layout.titles
        self._first_line = layout.rows[0][0]
        titles = [" ".join(title.splitlines()) for title in layout.titles]
        titles[0] = titles[0].lstrip("#% ")
        units = layout.units + [""] * len(titles)
        if layout.titles[0] == "%time" and titles[1].startswith("field"):
            units[0] = "ns"  # `rostopic echo -p`, also in simulated time.
        self.columns = [
            Column.parse(index, title, units[index])
            for index, title in enumerate(titles)
            if title and not re.fullmatch(r"unnamed: \d+", folded(title))
        ]
        """Those that have a name."""
        self.sample = [cells + [""] * (len(titles) - len(cells)) for _, cells in layout.rows]
        self.numbers = Numbers((cell for cells in self.sample for cell in cells), self._delimiter)

    def _lines(self, file: TextIO) -> Iterator[str]:
        number = 0
        while line := file.readline(MAX_LINE + 1):
            number += 1
            if "\0" in line:  # What a power loss leaves of the last blocks.
                line = line.replace("\0", "")
            if len(line) > MAX_LINE:
                raise self.error(number, f"longer than the limit of {MAX_LINE} characters")
            if line:
                self._line_ended = line[-1] in "\r\n"
                yield line

    def error(self, line: int, cause: object, column: Column | None = None) -> InputError:
        place = f", column '{column.title}'" if column else ""
        return InputError(" ".join(f"{self.path}, line {line}{place}: {cause}".splitlines()))

    def find(self, name: str) -> Column | None:
        """The column of that name, in any letter case, with or without its unit."""
        wanted = folded(name).lstrip("/")
        for found in (
            [column for column in self.columns if column.title == name],
            [column for column in self.columns if folded(column.title).lstrip("/") == wanted],
            [column for column in self.columns if column.name.lstrip("/") == wanted],
        ):
            if len(found) > 1:
                places = " and ".join(str(column.index + 1) for column in found)
                raise InputError(f"{self.path}: columns {places} are both called '{name}'")
            if found:
                return found[0]
        return None

    def first_of(self, *names: str) -> Column | None:
        return next(filter(None, map(self.find, names)), None)

    def column(self, name: str) -> Column:
        found = self.find(name)
        if found is None:
            raise no_such_column(self.path, name, [column.title for column in self.columns])
        return found

    @cached_property
    def lists_objects(self) -> bool:
        return bool(self.find("x") and self.find("y"))

    @property
    def sensor_column(self) -> Column | None:
        """The one that says which sensor a row is of."""
        return self.first_of("sensor", "topic", "source")

    def first_cells(self, column: Column) -> list[str]:
        """Those that are not empty."""
        return [row[column.index] for row in self.sample if not self.is_empty(row[column.index])]

    def first_numbers(self, column: Column) -> list[float]:
        return list(filter(math.isfinite, map(self.numbers.or_nan, self.first_cells(column))))

    @staticmethod
    def is_empty(cell: str) -> bool:
        return cell.strip().casefold() in MISSING

    def has_text(self, column: Column) -> bool:
        """Whether most of its first cells are not numbers."""
        cells = self.first_cells(column)
        return 2 * sum(not _NUMBER.fullmatch(cell) for cell in cells) > len(cells)

    def number(self, row: Row, column: Column) -> float | None:
        """The value of a cell, or `None` if it is empty."""
        try:
            return self.numbers(row[1][column.index])
        except ValueError as error:
            raise self.error(row[0], error, column) from None

    @property
    def progress(self) -> float:
        """The share of the file that `rows` has read."""
        file = self._file
        if file is None or file.closed:
            return float(file is not None)
        return file.buffer.tell() / max(self.size, 1)

    def rows(self, warn: Warn) -> Iterator[Row]:
        """The data, without empty rows, comments and repeats of the header."""
        width = len(self._titles)
        with open_text(self.path) as self._file:
            skipped = self._first_line - 1
            reader = _reader(islice(self._lines(self._file), skipped, None), self._delimiter)
            line = skipped
            try:
                for cells in reader:
                    start, line = line + 1, skipped + reader.line_num
                    if _is_blank(cells) or cells == self._titles:
                        continue
                    if line > start and not self._closes_quote(cells):
                        raise self.error(start, "a quotation mark is opened and never closed")
                    if len(cells) < width and not self._line_ended:
                        warn(f"{self.path}, line {line}: the last row is cut off, and left out")
                        continue
                    if len(cells) != width:
                        cells = self._fitted(line, cells)
                    yield line, cells
            except csv.Error as error:
                raise self.error(line + 1, f"a quotation mark is never closed ({error})") from None

    def _closes_quote(self, cells: list[str]) -> bool:
        # A note may span lines; an open quote swallows the rows below it, delimiters and all.
        limit = len(self._titles) - 1
        return not any(
            part.count(self._delimiter) >= limit and part[:1].isdigit()
            for cell in cells
            for part in cell.splitlines()[1:]
        )

    def _fitted(self, line: int, cells: list[str]) -> list[str]:
        width = len(self._titles)
        if any(cell.strip() for cell in cells[width:]):
            hint = "; decimal commas need semicolons between cells" * (self._delimiter == ",")
            raise self.error(line, f"{len(cells)} cells under a header of {width}{hint}")
        return (cells + [""] * width)[:width]


def _too_wide(path: Path) -> InputError:
    return InputError(
        f"{path}: more than the limit of {MAX_COLUMNS} columns; export only the topics you need"
    )


def _reader(lines: Iterable[str], delimiter: str) -> Any:
    if delimiter == " ":
        lines = (line.strip().removeprefix("# ") for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _is_blank(cells: Sequence[str]) -> bool:
    if cells and cells[0][:1] == "#":
        return not (_SPREADSHEET_ERROR.fullmatch(cells[0]) and any(cells[1:]))
    return not "".join(cells).strip().removeprefix("```")  # A table pasted from Markdown.


def _has_value(cells: Sequence[str]) -> bool:
    return any(_VALUE.fullmatch(cell) for cell in cells)


def _is_units(cells: Sequence[str]) -> bool:
    named = [folded(cell) for cell in cells if cell]
    known = sum(
        cell in UNITS or cell == "-" or cell[0] + cell[-1] in ("()", "[]") for cell in named
    )
    return 2 * known > len(named)


def _layout(lines: Sequence[str], delimiter: str) -> _Layout | None:
    """The header is the fullest row of names that has a row of values right below it."""
    rows: list[Row] = []
    for number, line in enumerate(lines, start=1):
        cells = [cell.strip() for cell in next(_reader([line], delimiter), [])]
        if any(cells):
            rows.append((number, cells))
    units: dict[int, list[str]] = {}
    for (above, names), (number, cells) in pairwise(list(rows)):
        if not _has_value(cells) and _is_units(cells) and sum(map(bool, names)) > 1:
            units[above] = cells
            rows.remove((number, cells))

    best, best_rank = None, (False, 0, 0.0)
    for position, (number, titles) in enumerate(rows):
        named = sum(title.casefold() not in MISSING for title in titles)
        if named < 2 or _has_value(titles):
            continue
        below = [row for row in rows[position + 1 :] if not _is_blank(row[1]) and row[1] != titles]
        if below and _has_value(below[0][1]):
            fit = sum(len(cells) == len(titles) and _has_value(cells) for _, cells in below)
            layout = _Layout(fit / len(below), delimiter, titles, units.get(number, []), below)
            rank = (layout.fit > 0.5, named, layout.fit)
            if rank > best_rank:
                best, best_rank = layout, rank
    return best
