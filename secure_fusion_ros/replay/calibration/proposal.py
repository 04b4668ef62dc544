"""Which of a log's topics or columns look like range sensors, and which like the truth."""

import re
from itertools import islice
from typing import Any

from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.fusion.inputs.config import InputType, SensorConfig
from secure_fusion_ros.fusion.inputs.reader import INPUT_TYPES
from secure_fusion_ros.logs.contents import may_be_distance
from secure_fusion_ros.logs.source import Log
from secure_fusion_ros.logs.tables.log import CsvLog
from secure_fusion_ros.logs.tables.object_rows import lists_objects, owner_column
from secure_fusion_ros.logs.tables.table import CsvTable
from secure_fusion_ros.parameters.sharing import NODE_NAMES

_REFERENCE = re.compile(r"(?<![a-z])(truth|true|reference|ref|groundtruth|gt)(?![a-z])", re.I)
_OURS = re.compile(r"(^|/)(fused|clean)/")
_GENERIC = {"range", "scan", "points", "cloud", "data", "objects", "tracks", "detections", "output"}
_ODOMETRY = "nav_msgs/msg/Odometry"
MAX_ROWS_SEARCHED = 100_000


def _candidates(log: Log) -> dict[str, str]:
    """The input type of each, by topic or title."""
    if isinstance(log, CsvLog):
        table = log.table

        def numeric(index: int) -> bool:
            try:
                return any([table.numbers(row[index]) is not None for row in table.sample])  # noqa: C419
            except ValueError:
                return False

        return {
            column.title: InputType.RANGE.value
            for column in table.columns
            if column != log.clock and may_be_distance(column) and numeric(column.index)
        }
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
    candidates = _candidates(log)
    if name is None:
        taken = {word for sensor in sensors for word in (sensor.name, sensor.topic)}
        found = [title for title in candidates if _REFERENCE.search(title) and title not in taken]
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
    if isinstance(log, CsvLog) and lists_objects(log.table):
        return _object_sensors(log.table)
    candidates = {
        title: kind
        for title, kind in _candidates(log).items()
        if not _REFERENCE.search(title) and not (reference and _is_named(log, title, reference))
    }
    if not candidates:
        raise InputError(f"{log.path}: nothing in it looks like a range sensor; give --config")
    values: dict[str, Any] = {"sensors": []}
    for title, kind in candidates.items():
        name = _name(log.table.column(title).name if isinstance(log, CsvLog) else title)
        if name in values["sensors"]:
            if not isinstance(log, CsvLog) and title.endswith(f"/range/{name}"):
                raise InputError(
                    f"{log.path}: it holds several vehicles; choose one with --namespace"
                )
            name = f"{name}_{len(values['sensors']) + 1}"
        values["sensors"].append(name)
        values[f"{name}.type"] = kind
        if not (isinstance(log, CsvLog) and _is_named(log, title, name)):
            values[f"{name}.topic"] = title
    if not isinstance(log, CsvLog) and set(candidates.values()) - {InputType.RANGE.value}:
        odometry = [name for name, topic in log.bag.topics.items() if topic.type == _ODOMETRY]
        if len(odometry) == 1:
            values["odometry.topic"] = odometry[0]
    return values


def _object_sensors(table: CsvTable) -> dict[str, Any]:
    """One for each name in the column that says whose row it is."""
    column = owner_column(table)
    owners = {"objects"}
    if column:
        rows = islice(table.rows(lambda warning: None), MAX_ROWS_SEARCHED)
        owners = {cells[column.index].strip() for _, cells in rows} - {""}
    values: dict[str, Any] = {"sensors": [_name(owner) for owner in sorted(owners)]}
    for name, owner in zip(values["sensors"], sorted(owners), strict=True):
        values |= {f"{name}.type": InputType.OBJECTS.value, f"{name}.topic": owner}
    if table.find("speed") and table.find("yaw_rate"):
        values["odometry.topic"] = "speed"
    return values


def _is_named(log: Log, title: str, name: str) -> bool:
    if isinstance(log, CsvLog):
        return log.table.find(name) == log.table.column(title)
    return log.find(name) == log.bag.topics[title]


def _name(title: str) -> str:
    parts = [part for part in title.split("/") if part]
    telling = [part for part in parts if part not in _GENERIC] or parts
    name = re.sub(r"\W+", "_", telling[-1], flags=re.ASCII).strip("_")
    return name if name[:1].isalpha() and name not in NODE_NAMES else f"sensor_{name}".rstrip("_")
