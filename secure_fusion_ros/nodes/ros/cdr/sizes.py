"""How many items a message holds, from its CDR bytes and without decoding it."""

import struct

from secure_fusion_ros.common.cdr import PREAMBLE
from secure_fusion_ros.nodes.ros.cdr.layout import BYTE_ORDERS, WIDTHS, Field, fields_of, padding

_LENGTHS = {start: struct.Struct(f"{order}I") for start, order in BYTE_ORDERS.items()}
LEAST_ITEM = 4
"""No string is shorter than this many bytes, and hardly any message."""
_POINT_STEP = Field("point_step", "uint32", 1)


def count_items(kind: type, data: bytes, limit: float, items_per_point: float = 0.0) -> float:
    """Its nested messages, strings and points, or some number above `limit` if there are more.

    Of a message that cannot be walked through, it gives the most that its size allows.
    """
    try:
        walk = _Walk(data, limit)
        walk.over(fields_of(kind))
    except (KeyError, struct.error):
        return len(data) / LEAST_ITEM
    return walk.items + walk.points * items_per_point


class _Walk:
    def __init__(self, data: bytes, limit: float) -> None:
        self._data, self._limit, self._length = data, limit, _LENGTHS[data[:2]]
        self._at = self.items = self.points = 0

    def over(self, fields: list[Field]) -> None:
        for name, kind, length in fields:
            if (name, kind, length) == _POINT_STEP:  # Whatever width and height a cloud claims.
                self.points = len(self._data) // (self._read_length() or 1)
                continue
            count = self._read_length() if length is None else length
            if "/" not in kind and kind != "string":
                self._skip(WIDTHS[kind], count)
                continue
            self.items += count
            for _ in range(count):
                if self.items > self._limit:
                    return
                if kind == "string":
                    self._skip(1, self._read_length())
                else:
                    self.over(fields_of(kind))
            if self.items > self._limit:
                return

    def _read_length(self) -> int:
        self._skip(4, 1)
        return self._length.unpack_from(self._data, PREAMBLE + self._at - 4)[0]

    def _skip(self, width: int, count: int) -> None:
        if count:
            self._at += padding(self._at, width) + width * count
