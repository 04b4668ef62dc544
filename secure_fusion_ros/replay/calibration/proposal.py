"""Which of a log's topics or columns look like range sensors, and which like the truth."""

import re
from collections import Counter
from itertools import islice
from typing import Any

from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.fusion.config import MAX_SENSORS
from secure_fusion_ros.fusion.inputs.config import InputType, SensorConfig
from secure_fusion_ros.fusion.inputs.reader import INPUT_TYPES
from secure_fusion_ros.logs.source import Log
from secure_fusion_ros.logs.tables.cells import METRES, Column, folded, listed
from secure_fusion_ros.logs.tables.log import CsvLog
from secure_fusion_ros.logs.tables.sheets import Sheet
from secure_fusion_ros.logs.tables.table import CsvTable
from secure_fusion_ros.logs.tables.titles import VALUE_FIELDS, is_named_like_distance
from secure_fusion_ros.parameters.sharing import NODE_NAMES

_REFERENCE = re.compile(r"(?<![a-z])(truth|true|reference|ref|groundtruth|gt)(?![a-z])", re.I)
_OURS = re.compile(r"(^|/)(fused|clean)/")
_GENERIC = {"range", "scan", "points", "cloud", "data", "objects", "tracks", "detections", "output"}
_VALUE_FIELD = re.compile(rf"(?<=\w)[/.]({'|'.join(sorted(VALUE_FIELDS))})$")
_ODOMETRY = "nav_msgs/msg/Odometry"
MAX_ROWS_SEARCHED = 100_000


def _candidates(log: Log) -> dict[str, str]:
    """The input type of each, by topic or title."""
    if isinstance(log, CsvLog):
        lists = _lists(log)
        titles = [series.title for series in log.distances if series.sheet not in lists]
        return {title: InputType.RANGE.value for title in titles if not _OURS.search(title)}
    prefix = f"/{log.options.namespace.strip('/')}/".replace("//", "/")
    return {
        name: INPUT_TYPES[topic.type]
        for name, topic in sorted(log.bag.topics.items())
        if topic.type in INPUT_TYPES
        and f"/{name.lstrip('/')}".startswith(prefix)
        and not _OURS.search(name)
    }


def find_reference(log: Log, name: str | None, sensors: list[SensorConfig]) -> SensorConfig | None:
    """The named reference, or else the only topic or column that is called like one."""
    if name is None:
        taken = {word for sensor in sensors for word in (sensor.name, sensor.topic)}
        found = [
            title for title in _candidates(log) if _REFERENCE.search(title) and title not in taken
        ]
        if len(found) != 1:
            return None
        name = found[0]
    topic = None if isinstance(log, CsvLog) else log.find(name)
    if topic and topic.type not in INPUT_TYPES:
        return SensorConfig(name="reference", topic=name, type=InputType.FIELD, field="data")
    return SensorConfig(
        name="reference", topic=name, type=InputType(INPUT_TYPES[topic.type] if topic else "range")
    )


def propose_sensors(log: Log, reference: str | None) -> dict[str, Any]:
    """Parameters that name every likely sensor."""
    values = _object_sensors(log) if isinstance(log, CsvLog) else {"sensors": []}
    found = _candidates(log)
    candidates = {title: kind for title, kind in found.items() if not _REFERENCE.search(title)}
    if reference:
        candidates.pop(_title_of(log, reference), None)
    if isinstance(log, CsvLog):
        sensors = {series.title for series, is_gap in log.distances.items() if is_gap}
        counters = candidates.keys() - sensors
        candidates = {title: kind for title, kind in candidates.items() if title in sensors}
        if not values["sensors"]:
            _warn_of_others(log, found.keys() - counters)
    if not (candidates or values["sensors"]):
        raise InputError(f"{log.path}: nothing in it looks like a range sensor; give --config")
    if len(candidates) > MAX_SENSORS:
        raise InputError(
            f"{log.path}: {len(candidates)} inputs look like range sensors, more than the limit "
            f"of {MAX_SENSORS}; choose the sensors with --config"
        )
    for title, kind in candidates.items():
        name = _column_name(title) if isinstance(log, CsvLog) else _name(title)
        is_ours = not isinstance(log, CsvLog) and title.endswith(f"/range/{name}")
        if is_ours and name in values["sensors"]:
            raise InputError(f"{log.path}: it holds several vehicles; choose one with --namespace")
        name = _add_sensor(values, name, kind)
        if not (isinstance(log, CsvLog) and _is_called(title, name)):
            values[f"{name}.topic"] = title
    if not isinstance(log, CsvLog) and set(candidates.values()) - {InputType.RANGE.value}:
        odometry = [name for name, topic in log.bag.topics.items() if topic.type == _ODOMETRY]
        if len(odometry) == 1:
            values["odometry.topic"] = odometry[0]
    return values


def _warn_of_others(log: CsvLog, taken: set[str]) -> None:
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


def _add_sensor(values: dict[str, Any], name: str, kind: str) -> str:
    """Gives its name, which gets a number if it is taken."""
    while name in values["sensors"]:
        name = f"{name}_{len(values['sensors']) + 1}"
    values["sensors"].append(name)
    values[f"{name}.type"] = kind
    return name


def _lists(log: CsvLog) -> list[Sheet]:
    """Among other files, one with `x` and `y` may hold our own position, and no list."""
    files = [file for file in log.files if file.table.lists_objects]
    if len(log.files) == 1:
        return files
    has_ranges = any(series.sheet not in files for series in log.distances)
    return [f for f in files if f.table.sensor_column or not (has_ranges or f.table.find("speed"))]


def _object_sensors(log: CsvLog) -> dict[str, Any]:
    values: dict[str, Any] = {"sensors": []}
    for file in _lists(log):
        for owner in _owners(file.table, file.prefix or "objects"):
            name = _add_sensor(values, _name(owner), InputType.OBJECTS.value)
            values[f"{name}.topic"] = owner
    for file in log.files if values["sensors"] else ():
        if file.table.find("speed") and file.table.find("yaw_rate"):
            values.setdefault("odometry.topic", f"{file.prefix}/speed".lstrip("/"))
    return values


def _owners(table: CsvTable, usual: str) -> list[str]:
    """The names in the column that says whose row it is; or else the `usual` one."""
    column = table.sensor_column
    owners = {usual}
    if column:
        rows = islice(table.rows(lambda warning: None), MAX_ROWS_SEARCHED)
        names = Counter(cells[column.index].strip() for _, cells in rows)
        owners = set({folded(name): name for name, _ in names.most_common()[::-1]}.values()) - {""}
        if not 0 < len(owners) <= MAX_SENSORS:
            raise InputError(
                f"{table.path}: '{column.title}' names {len(owners)} sensors, and not 1 to "
                f"{MAX_SENSORS}; correct that column, or give --config"
            )
    return sorted(owners)


def _title_of(log: Log, name: str) -> str:
    """Of the topic or column that `name` means; empty if there is none."""
    if isinstance(log, CsvLog):
        series = log.find(name, option="--reference")
        return series.title if series else ""
    topic = log.find(name)
    return topic.name if topic else ""


def _is_called(title: str, name: str) -> bool:
    return Column.parse(0, title).name.lstrip("/") == name


def _column_name(title: str) -> str:
    """Without its unit, and without the field that an export adds to a topic."""
    name = Column.parse(0, title).name.removeprefix("field.")
    return _name(_VALUE_FIELD.sub("", name))


def _name(title: str) -> str:
    parts = [part for part in title.split("/") if part]
    telling = [part for part in parts if part not in _GENERIC] or parts or [""]
    name = re.sub(r"\W+", "_", telling[-1], flags=re.ASCII).strip("_")
    return name if name[:1].isalpha() and name not in NODE_NAMES else f"sensor_{name}".rstrip("_")
