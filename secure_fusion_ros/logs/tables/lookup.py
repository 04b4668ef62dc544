"""Which series a sensor's name or topic means, among titles as the ROS tools write them."""

import re
from collections.abc import Callable, Sequence

from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.logs.tables.cells import folded, listed
from secure_fusion_ros.logs.tables.sheets import Series
from secure_fusion_ros.logs.tables.titles import VALUE_FIELDS, is_named_like_distance, parts

_FILLERS = VALUE_FIELDS | {"field", "slash"}
"""Scripts that save a file for each topic write `/` as `_slash_`."""


def telling_words(name: str) -> list[str]:
    """The words that tell one sensor from another.

    >>> telling_words("/range/front_lidar.range")
    ['front', 'lidar']
    """
    return [word for word in re.findall(r"[^\W_]+", folded(name)) if word not in _FILLERS]


def _has_title(series: Series, name: str) -> bool:
    return series.title == name


def _has_path(series: Series, name: str) -> bool:
    return parts(folded(name)) in (parts(folded(series.title)), parts(series.column.name))


def _has_words(series: Series, name: str) -> bool:
    wanted = telling_words(name)
    return bool(wanted) and telling_words(series.column.name) == wanted


def _is_in_namespace(series: Series, name: str) -> bool:
    steps, wanted = parts(series.column.name), parts(folded(name))
    if name.startswith("/") and not series.sheet.prefix:
        return False
    if steps[-len(wanted) :] == wanted:
        return True
    return is_named_like_distance(series.column) and steps[-len(wanted) - 1 : -1] == wanted


_RULES: list[Callable[[Series, str], bool]] = [_has_title, _has_path, _has_words, _is_in_namespace]
"""The strictest first."""


def find_series(among: Sequence[Series], names: Sequence[str], option: str) -> Series | None:
    """`option` is what settles it, if several match equally well."""
    for rule in _RULES:
        for name in filter(None, names):
            found = [series for series in among if rule(series, name)]
            if len(found) > 1:
                raise InputError(
                    f"{found[0].sheet.table.path}: '{name}' could be "
                    f"{listed([series.title for series in found])}; choose with {option}"
                )
            if found:
                return found[0]
    return None


def beside(series: Series, field: str) -> Series | None:
    """Another field of the same message, such as the `max_range` beside a `range`."""
    *topic, last = parts(series.column.name) or [""]
    if last != "range":
        return None
    wanted = [*topic, field]
    return next((s for s in series.sheet.series if parts(s.column.name) == wanted), None)
