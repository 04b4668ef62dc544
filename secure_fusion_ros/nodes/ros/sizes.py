"""How many items a message holds, from its CDR bytes and without decoding it."""

import re
import struct
from functools import cache
from typing import NamedTuple

from secure_fusion_ros.common.cdr import PREAMBLE
from secure_fusion_ros.nodes.ros.messages import message_class

_WIDTHS = {
    **dict.fromkeys(["boolean", "octet", "char", "int8", "uint8"], 1),
    **dict.fromkeys(["int16", "uint16"], 2),
    **dict.fromkeys(["int32", "uint32", "float"], 4),
    **dict.fromkeys(["int64", "uint64", "double"], 8),
}
_LENGTHS = {b"\0\0": struct.Struct(">I"), b"\0\1": struct.Struct("<I")}
"""By a message's first bytes, which name its encoding: plain CDR, in either byte order."""
_FIELD_TYPE = re.compile(r"(sequence<)?([\w/ ]+)[^\[]*(?:\[(\d+)\])?")
LEAST_ITEM = 4
"""No string is shorter than this many bytes, and hardly any message."""


class _Field(NamedTuple):
    name: str
    kind: str
    length: int | None
    """`None` for a sequence, whose length stands before it."""


_POINT_STEP = _Field("point_step", "uint32", 1)


def count_items(kind: type, data: bytes, limit: float, items_per_point: float = 0.0) -> float:
    """Its nested messages, strings and points, or some number above `limit` if there are more.

    Of a message that cannot be walked through, it gives the most that its size allows.
    """
    try:
        walk = _Walk(data, limit)
        walk.over(_fields(kind))
    except (KeyError, struct.error):
        return len(data) / LEAST_ITEM
    return walk.items + walk.points * items_per_point


@cache
def _fields(kind: type | str) -> list[_Field]:
    message = message_class(kind) if isinstance(kind, str) else kind
    fields = []
    for name, text in message.get_fields_and_field_types().items():  # type: ignore[attr-defined]
        is_sequence, element, count = _FIELD_TYPE.findall(text)[0]
        fields.append(_Field(name, element, None if is_sequence else int(count or 1)))
    return fields or [_Field("", "uint8", 1)]  # An empty message has one byte.


class _Walk:
    def __init__(self, data: bytes, limit: float) -> None:
        self._data, self._limit, self._length = data, limit, _LENGTHS[data[:2]]
        self._at = self.items = self.points = 0

    def over(self, fields: list[_Field]) -> None:
        for name, kind, length in fields:
            if (name, kind, length) == _POINT_STEP:  # Whatever width and height a cloud claims.
                self.points = len(self._data) // (self._read_length() or 1)
                continue
            count = self._read_length() if length is None else length
            if "/" not in kind and kind != "string":
                self._skip(_WIDTHS[kind], count)
                continue
            self.items += count
            for _ in range(count):
                if self.items > self._limit:
                    return
                if kind == "string":
                    self._skip(1, self._read_length())
                else:
                    self.over(_fields(kind))
            if self.items > self._limit:
                return

    def _read_length(self) -> int:
        self._skip(4, 1)
        return self._length.unpack_from(self._data, PREAMBLE + self._at - 4)[0]

    def _skip(self, width: int, count: int) -> None:
        """Numbers are aligned to their own width."""
        if count:
            self._at += -self._at % width + width * count
