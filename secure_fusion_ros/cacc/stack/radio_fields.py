"""Reading a radio's and a GNSS receiver's own messages, which are duck-typed."""

import math
from collections.abc import Hashable, Mapping
from numbers import Integral
from typing import Any

from secure_fusion_ros.cacc.senders.beacon import Beacon
from secure_fusion_ros.cacc.senders.geodesy import Place
from secure_fusion_ros.cacc.senders.own_place import Fix
from secure_fusion_ros.cacc.stack.fields import readable
from secure_fusion_ros.cacc.stack.radio_config import PoseInput, Reference, V2VField, V2VInput
from secure_fusion_ros.common.fields import FieldPath


class BeaconReader:
    def __init__(self, config: V2VInput, example: object) -> None:
        """Refuses a path that `example`, an empty message, shows to be wrong."""
        self._is_centred = config.reference is Reference.CENTRE
        self._fields: dict[str, tuple[FieldPath, V2VField]] = {}
        for name in Beacon._fields[1:]:
            if (source := getattr(config, name)).field:
                path = readable(f"v2v_input.{name}.field", source.field, example)
                self._fields[name] = path, source
        self._sender = None
        if config.sender_field:
            self._sender = readable("v2v_input.sender_field", config.sender_field, example, object)
        self._paths = [*(path for path, _ in self._fields.values()), *filter(None, [self._sender])]

    @property
    def paths(self) -> list[str]:
        """All that it reads."""
        return [path.text for path in self._paths]

    def of_message(self, message: object) -> Beacon:
        values: dict[str, Any] = {path.text: path.number(message) for path in self._paths}
        if self._sender:
            values[self._sender.text] = self._sender.get(message)
        return self.of_values(values)

    def of_values(self, by_path: Mapping[str, Any]) -> Beacon:
        """Its sender is `None` if there is no `sender_field`."""
        values = dict.fromkeys(Beacon._fields[1:], math.nan)
        for name, (path, source) in self._fields.items():
            if (value := by_path[path.text]) not in source.unavailable:
                values[name] = value * source.scale
        beacon = Beacon(_as_id(by_path[self._sender.text]) if self._sender else None, **values)
        return beacon.moved(beacon.length / 2) if self._is_centred else beacon


def _as_id(value: object) -> Hashable:
    if isinstance(value, Integral):
        return int(value)
    try:
        return bytes(memoryview(value))  # type: ignore[arg-type]
    except TypeError:
        return str(value)


class FixReader:
    def __init__(self, config: PoseInput, example: object) -> None:
        def path(name: str) -> FieldPath:
            return readable(f"pose_input.{name}", getattr(config, name), example)

        self._config = config
        self._place = path("latitude_field"), path("longitude_field")
        self._heading = path("heading_field") if config.heading_field else None
        self._variance, self._status = (
            FieldPath(text) if text else None
            for text in (config.variance_field, config.status_field)
        )

    def __call__(self, message: object) -> Fix | None:
        """`None` if the receiver has no fix."""
        config = self._config
        heading, variance, status = (
            path.number(message) if path else math.nan
            for path in (self._heading, self._variance, self._status)
        )
        if status < 0.0:
            return None
        return Fix(
            Place(*(path.number(message) * config.scale for path in self._place)),
            config.heading_offset + config.heading_scale * heading,
            math.sqrt(variance) if variance > 0.0 else math.nan,
            config.behind_front,
        )
