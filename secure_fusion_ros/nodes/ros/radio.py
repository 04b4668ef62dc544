"""Subscribing to a radio's own messages, which all senders share."""

from collections.abc import Callable
from typing import Any

from secure_fusion_ros.cacc.senders.beacon import Beacon
from secure_fusion_ros.cacc.stack.radio_config import V2VInput
from secure_fusion_ros.cacc.stack.radio_fields import BeaconReader
from secure_fusion_ros.common.budget import RADIO, Budget
from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.common.fields import has_stamp, stamp_of
from secure_fusion_ros.common.time import SECOND
from secure_fusion_ros.nodes.ros.cdr.excerpt import Excerpt
from secure_fusion_ros.nodes.ros.messages import message_class
from secure_fusion_ros.nodes.ros.ports import Ports

OnBeacon = Callable[[Beacon, int | None, int], None]
"""Takes a beacon, its stamp if its type has one, and the time of its arrival."""
DEPTH = 512
"""Many senders may speak at once."""


def subscribe_radio(ports: Ports, source: V2VInput, take: OnBeacon) -> None:
    kind, topic = message_class(source.message_type), source.topic
    example, budget = kind(), Budget("v2v", RADIO.times(source.budget))
    reader, stamp_paths = BeaconReader(source, example), _stamp_paths(example)
    excerpt = Excerpt.of(kind, [*reader.paths, *stamp_paths])

    def on_message(message: object, now: int) -> None:
        take(reader.of_message(message), stamp_of(message) if stamp_paths else None, now)

    def on_bytes(data: bytes, now: int) -> None:
        assert excerpt
        try:
            values: dict[str, Any] = excerpt(data)
        except InputError as error:
            raise InputError(f"{topic}: {error}") from None
        stamp = values[stamp_paths[0]] * SECOND + values[stamp_paths[1]] if stamp_paths else None
        take(reader.of_values(values), stamp, now)

    handle: Callable[[Any, int], None] = on_bytes if excerpt else on_message
    ports.subscribe(kind, topic, handle, raw=excerpt is not None, budget=budget, depth=DEPTH)


def _stamp_paths(example: object) -> list[str]:
    stamp = "header.stamp" if hasattr(example, "header") else "stamp"
    return [f"{stamp}.sec", f"{stamp}.nanosec"] if has_stamp(example) else []
