"""A recorded speed trace for the simulated leader."""

import math
from array import array
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from secure_fusion_ros.common.errors import InputError, suggest
from secure_fusion_ros.common.time import SECOND
from secure_fusion_ros.logs.tables import times
from secure_fusion_ros.logs.tables.cells import METRES_PER_SECOND, UNITS, Column, folded
from secure_fusion_ros.logs.tables.table import CsvTable

MAX_ROWS = 2_000_000
MAX_BYTES = 500_000_000
MAX_SPEED = 200.0
"""m/s."""
STANDSTILL_NOISE = 0.5
"""m/s. A speed sensor at rest reads a little either side of zero."""
_WORDS = {"speed", "velocity", "vel", "v", "geschwindigkeit", "vitesse", "velocidad"}


@dataclass(frozen=True)
class LeaderTrace:
    times: np.ndarray
    """In s, from 0, strictly increasing."""
    speeds: np.ndarray
    """In m/s."""
    description: str
    """One line that says which columns and which unit were taken."""


def read_leader_trace(
    path: Path,
    time_column: str | None = None,
    speed_column: str | None = None,
    unit: str | None = None,
) -> LeaderTrace:
    """What is not given is found from the header. Rows without a speed are skipped.

    Of several speed columns the first is taken, which in platoon data is the leader's.
    """
    table = CsvTable(path)
    if path.stat().st_size > MAX_BYTES:
        raise InputError(f"{path}: larger than the limit of {MAX_BYTES} bytes for a speed trace")
    clock = times.time_column(table, time_column)
    column = table.column(speed_column) if speed_column else _speed_column(table, clock)
    unit, origin = _unit(path, column, unit)
    instants, speeds = array("q"), array("d")
    notes: list[str] = []
    for time, row in times.timed_rows(table, clock, notes.append):
        value = table.number(row, column)
        if value is None or math.isnan(value):
            continue
        speed = value * METRES_PER_SECOND[unit]
        if not -STANDSTILL_NOISE <= speed <= MAX_SPEED:
            cause = f"{value:g} {unit} is not a forward speed of up to {MAX_SPEED:g} m/s"
            raise table.error(row[0], cause, column)
        speed = max(speed, 0.0)
        if instants and time == instants[-1]:
            if speed == speeds[-1]:
                continue
            raise table.error(row[0], "the row above has the same time and another speed", clock)
        if len(instants) == MAX_ROWS:
            raise table.error(row[0], f"more than the limit of {MAX_ROWS} rows")
        instants.append(time)
        speeds.append(speed)
    if len(instants) < 2:
        raise InputError(f"{path}, column '{column.title}': a trace needs at least two speeds")
    seconds = (np.array(instants) - instants[0]) / SECOND
    description = (
        f"{path.name}: time from '{clock.title}', speed from '{column.title}' in {unit}{origin}; "
        f"{len(instants)} rows over {seconds[-1]:g} s"
    )
    return LeaderTrace(seconds, np.array(speeds), "; ".join([description, *notes]))


def _speed_column(table: CsvTable, clock: Column) -> Column:
    others = [column for column in table.columns if column != clock]
    for found in (
        [column for column in others if column.name in _WORDS],
        [c for c in others if _WORDS.intersection(c.words) or c.unit in METRES_PER_SECOND],
        others if len(others) == 1 else [],
    ):
        if found:
            return table.column(found[0].title)  # Refuses a title that is there twice.
    titles = ", ".join(column.title for column in others)
    raise InputError(f"{table.path}: no column is called 'speed' ({titles}); give --speed-column")


def _unit(path: Path, column: Column, given: str | None) -> tuple[str, str]:
    """The unit, and a remark if nothing says so."""
    if given:
        unit = UNITS.get(folded(given), "")
        if unit not in METRES_PER_SECOND:
            raise InputError(f"unknown speed unit '{given}'; {suggest(given, METRES_PER_SECOND)}")
        return unit, ""
    if column.unit in METRES_PER_SECOND:
        return column.unit, ""
    if column.unit == "ms":  # As in `speed_ms`.
        return "m/s", ""
    if column.unit:
        raise InputError(
            f"{path}, column '{column.title}': its unit is not m/s, km/h or mph; convert it, or "
            "give --speed-unit"
        )
    named = [UNITS[word] for word in column.words if UNITS.get(word) in METRES_PER_SECOND]
    return (named[0], "") if named else ("m/s", " (assumed)")
