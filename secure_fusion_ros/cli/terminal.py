"""Tables, notes and progress bars. Users' text is never read as markup."""

import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from secure_fusion_ros.report.page import Table, Verdict

LINE_PERIOD = 10.0
"""Seconds between two lines of progress, where there is no terminal for a bar."""


def note(text: str) -> None:
    """Say something beside the result, so that standard output stays fit for a pipe."""
    print(text, file=sys.stderr)


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for title in header:
        table.add_column(title, overflow="fold")
    for row in rows:
        table.add_row(*map(str, row))
    width = None if sys.stdout.isatty() else 200
    Console(markup=False, emoji=False, highlight=False, width=width).print(table)


def print_result(verdict: "Verdict", tables: Mapping[str, "Table"], report: Path) -> None:
    """The answer comes first. A table's key is its title, if it has one."""
    print(verdict.headline, *verdict.details, sep="\n")
    for title, table in tables.items():
        if table.rows:
            print(f"\n{title}" if title else "")
            print_table(table.header, table.rows)
    print(f"\nReport: {report}")


@contextmanager
def counted_progress(title: str, total: int) -> Iterator[Callable[[float], None]]:
    """As `progress`, for work that can take hours: without a terminal, a line now and then."""
    due = time.monotonic() + LINE_PERIOD

    def write_line(done: float) -> None:
        nonlocal due
        if time.monotonic() >= due:
            due = time.monotonic() + LINE_PERIOD
            note(f"{title}: {done:.0f} of {total}")

    with progress(title, total) as show:
        yield show if sys.stderr.isatty() else write_line


@contextmanager
def progress(title: str, total: float | None) -> Iterator[Callable[[float], None]]:
    """A bar on a terminal, nothing elsewhere. Call what it yields with the amount done so far."""
    if not sys.stderr.isatty():
        yield lambda done: None
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(escape(title), total=total)
        yield lambda done: bar.update(task, completed=done)
