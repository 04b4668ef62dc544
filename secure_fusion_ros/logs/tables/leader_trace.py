"""A recorded speed trace for the simulated leader.

It is a CSV file with a time and a speed. The measured speed is taken: not a command, a limit, an
engine speed or an angular rate. Of `Speed1`, `Speed2`, ... the first is taken. The run prints the
column and the unit that it used, counts the rows that it left out, and warns of jumps that no car
makes. It lasts as long as the trace, unless `--duration` says otherwise. Refused:

- Only commands, such as `/cmd_vel`; or several speeds that differ by over 0.5 m/s. Give
  `--speed-column`.
- Rows of several vehicles, or of several drives one below the other. Give `--speed-column
  NAME/COLUMN`, such as `car1/speed`. If the column of names is not found, put its title in front:
  `Trip=12/speed`.
- Over 60 m/s with no unit, or over 100 m/s with one in the title. Give `--speed-unit`. A trace in
  km/h that stays under 60 needs that too, or it is read as m/s.
"""

import math
from array import array
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from secure_fusion_ros.common.errors import InputError, Warn
from secure_fusion_ros.common.time import SECOND
from secure_fusion_ros.logs.tables.cells import METRES_PER_SECOND
from secure_fusion_ros.logs.tables.ordering import ClockResetError
from secure_fusion_ros.logs.tables.sheets import Series, Sheet
from secure_fusion_ros.logs.tables.speed_column import (
    id_column,
    speed_series,
    speed_unit,
    vehicle_column,
)
from secure_fusion_ros.logs.tables.table import CsvTable
from secure_fusion_ros.logs.tables.times import Clock

MAX_ROWS = 2_000_000
MAX_BYTES = 500_000_000
MAX_SPEED = 200.0
"""m/s."""
STANDSTILL_NOISE = 0.5
"""m/s. A speed sensor at rest reads a little either side of zero."""
MAX_ASSUMED_SPEED, MAX_TITLED_SPEED = 60.0, 100.0
"""m/s. A faster car is believed only if the title, or else an option, states the unit."""
MAX_ACCELERATION = 15.0
"""m/s². More than tyres can give."""
MAX_JUMPS = 0.1
"""Share of the rows at which the speed may change faster than that."""
_GIVE_UNIT = "give --speed-unit, such as km/h, mph, knots or m/s"
_ONE_VEHICLE = "if a column names the vehicle, choose one with --speed-column VEHICLE/COLUMN"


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
    """What is not given is found from the header. Rows without a speed are skipped."""
    table = CsvTable(path)
    if table.size > MAX_BYTES:
        raise InputError(f"{path}: larger than the limit of {MAX_BYTES} bytes for a speed trace")
    clock = Clock(table, time_column)
    notes: list[str] = []
    vehicles = vehicle_column(table)
    whole = Sheet(table, clock, owners=vehicles)
    series = speed_series(whole, speed_column, notes.append)
    if vehicles and series.sheet is whole:
        raise series.refusal(
            f"the rows are of several vehicles, by '{vehicles.title}'; choose one, as with "
            f"--speed-column '{table.sample[0][vehicles.index]}/{series.title}'"
        )
    stated = speed_unit(series, unit)
    try:
        seconds, speeds = _samples(series, stated or "m/s", notes.append)
    except ClockResetError as error:
        ids = id_column(table)
        drive = table.sample[0][ids.index] if ids else "TITLE=DRIVE"
        raise InputError(
            f"{error}. If the rows are of several drives, choose one, as with --speed-column "
            f"'{drive}/{series.title}'"
        ) from None
    if not unit and speeds.max() > (MAX_TITLED_SPEED if stated else MAX_ASSUMED_SPEED):
        raise series.refusal(
            f"in {stated or 'm/s'}, the car would reach {speeds.max() * 3.6:.0f} km/h; {_GIVE_UNIT}"
        )
    _check_jumps(series, seconds, speeds, notes.append)
    description = (
        f"{path.name}: time from '{clock.column.title}', speed from '{series.title}' in "
        f"{stated or 'm/s (assumed)'}; {len(seconds)} rows over {seconds[-1]:g} s"
    )
    return LeaderTrace(seconds, speeds, "; ".join([description, *dict.fromkeys(notes)]))


def _samples(series: Series, unit: str, warn: Warn) -> tuple[np.ndarray, np.ndarray]:
    """The times in s, and the speeds in m/s."""
    table, column = series.sheet.table, series.column
    instants, speeds = array("q"), array("d")
    skipped = 0
    for time, row in series.sheet.timed_rows(warn):
        value = series.number(row)
        if value is None or math.isnan(value):
            skipped += 1
            continue
        speed = value * METRES_PER_SECOND[unit]
        if not -STANDSTILL_NOISE <= speed <= MAX_SPEED:
            cause = f"{value:g} {unit} is not a forward speed of up to {MAX_SPEED:g} m/s"
            raise table.error(row[0], cause + f"; {_GIVE_UNIT}" * (speed > 0), column)
        speed = max(speed, 0.0)
        if instants and time == instants[-1]:
            if speed != speeds[-1]:
                cause = f"another row has the same time and another speed; {_ONE_VEHICLE}"
                raise table.error(row[0], cause, series.sheet.clock.column)
            skipped += 1
            continue
        if len(instants) == MAX_ROWS:
            raise table.error(row[0], f"more than the limit of {MAX_ROWS} rows")
        instants.append(time)
        speeds.append(speed)
    if len(instants) < 2:
        raise series.refusal("a trace needs at least two speeds")
    if skipped:
        warn(f"rows left out, as they have no speed or repeat the row above: {skipped}")
    return (np.array(instants) - instants[0]) / SECOND, np.array(speeds)


def _check_jumps(series: Series, seconds: np.ndarray, speeds: np.ndarray, warn: Warn) -> None:
    possible = np.maximum(MAX_ACCELERATION * np.diff(seconds), 2 * STANDSTILL_NOISE)
    jumps = seconds[1:][np.abs(np.diff(speeds)) > possible]
    if len(jumps) > max(MAX_JUMPS * len(speeds), 2):
        raise series.refusal(
            f"the speed jumps {len(jumps)} times in {len(speeds)} rows, as if they were of "
            f"several vehicles; {_ONE_VEHICLE}"
        )
    if len(jumps):
        warn(
            f"warning: the speed jumps faster than a car's can, first at {jumps[0]:g} s "
            f"(jumps: {len(jumps)}), as in a GPS dropout; empty those cells"
        )
