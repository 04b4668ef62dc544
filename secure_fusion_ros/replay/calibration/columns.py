"""Which columns of a CSV log may be range sensors."""

from secure_fusion_ros.logs.tables.cells import METRES, listed
from secure_fusion_ros.logs.tables.log import CsvLog
from secure_fusion_ros.logs.tables.object_rows import lists_objects
from secure_fusion_ros.logs.tables.sheets import Series, Sheet
from secure_fusion_ros.logs.tables.titles import is_named_like_distance, may_be_distance


def distance_columns(log: CsvLog) -> list[Series]:
    """Those that are named like a distance and hold numbers."""
    return [series for sheet in log.sheets for series in _with_numbers(sheet)]


def _with_numbers(sheet: Sheet) -> list[Series]:
    """A sensor may start late, so this reads on until each column has shown a value."""
    table = sheet.table
    named = [
        series
        for series in sheet.series
        if may_be_distance(series.column)
        and not sheet.clock.uses(series.column)
        and not (lists_objects(table) and series.column.words[-1:] in (["x"], ["y"]))
        and not table.has_text(series.column)
    ]
    empty = named
    for _, cells in sheet.rows(lambda warning: None):
        empty = [series for series in empty if table.is_empty(cells[series.column.index])]
        if not empty:
            break
    return [series for series in named if series not in empty]


def warn_of_others(log: CsvLog, taken: set[str]) -> None:
    """Count the columns that are not `taken`."""
    others = [s for s in log.series if s.title not in taken and not s.sheet.clock.uses(s.column)]
    if others:
        log.warn(
            f"{log.path}: columns not taken as range sensors: {len(others)} "
            f"({listed([series.title for series in others])}); --config can name them"
        )
    for series in others:
        if is_named_like_distance(series.column) and series.column.unit not in ("", *METRES):
            cause = f"left out, as '{series.column.unit}' is not one of {', '.join(METRES)}"
            log.warn(str(series.refusal(cause)))
