"""From a column's unit to SI, and a check of the unit against the values."""

import math
import re
import statistics
from collections.abc import Mapping, Sequence

from secure_fusion_ros.fusion.inputs.config import SensorConfig
from secure_fusion_ros.logs.tables.cells import METRES, NANOSECONDS, Column
from secure_fusion_ros.logs.tables.sheets import Series

MAX_USUAL_GAP = 1000.0
"""m. No sensor on a vehicle follows a target this far."""
FEWEST_READINGS = 10
UNIT_TOLERANCE = 0.05
_MODEL = re.compile(r"[a-z]{2,}-?\d+\w*|[23]d")


def to_si(series: Series, known: Mapping[str, float], scale: float = 1.0, hint: str = "") -> float:
    """The factor of the column's unit; 1 without one, or if a parameter's `scale` stands for it."""
    unit = series.column.unit
    if not unit or abs(scale) != 1.0:
        return 1.0
    if unit not in known:
        raise series.refusal(
            f"'{unit}' is not one of the units {', '.join(known)}; change the title{hint}"
        )
    return known[unit]


def to_metres(series: Series, sensor: SensorConfig) -> float:
    """A `scale` near 1 is a correction on top of the column's unit."""
    if _only_looks_like_a_unit(series.column):
        return 1.0
    scale = 1.0 if 0.5 < sensor.scale < 2.0 and series.column.unit in METRES else sensor.scale
    return to_si(series, METRES, scale, f", or give the metres per unit as {sensor.name}.scale")


def _only_looks_like_a_unit(column: Column) -> bool:
    """As in `lidar_min`, `range_us` (ultrasonic) or `radar (ARS408)`."""
    is_ending = not column.title.endswith((")", "]"))
    return (is_ending and column.unit in NANOSECONDS) or bool(_MODEL.fullmatch(column.unit))


def refuse_unstated_units(gaps: Mapping[Series, Sequence[float]]) -> None:
    """`gaps` were read as metres. Refuses a column that agrees with the rest in another unit."""
    usual = {s: statistics.median(v) for s, v in gaps.items() if len(v) >= FEWEST_READINGS}
    for series, gap in usual.items():
        if series.column.unit:
            continue
        advice = f"put its unit in its title, as in '{series.title} [{{}}]'"
        if min(usual.values()) > MAX_USUAL_GAP:
            raise series.refusal(f"a gap of {gap:.4g} is hardly metres; {advice.format('mm')}")
        others = [value for other, value in usual.items() if other is not series]
        theirs = statistics.median_low(others) if others else math.nan
        for unit in ("cm", "mm", "in", "ft"):
            if theirs > 0 and math.isclose(gap * METRES[unit], theirs, rel_tol=UNIT_TOLERANCE):
                raise series.refusal(
                    f"it reads {gap:.4g} where other sensors read {theirs:.4g} m, so it may be in "
                    f"{unit}; {advice.format(unit)}, or '[m]' if it is in metres"
                )
