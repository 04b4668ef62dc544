"""A few fields of a message of any type, read from its CDR bytes.

rclpy builds over a hundred objects for one CAM, of which we need eight. On a busy channel that
alone would fill the node's thread.
"""

import struct
from collections.abc import Iterator, Sequence

from secure_fusion_ros.common.cdr import PREAMBLE
from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.nodes.ros.cdr.layout import BYTE_ORDERS, CODES, WIDTHS, Field, fields_of


class Excerpt:
    """It reads up to the last of the wanted fields, and no further."""

    def __init__(self, fields: Sequence[Field], wanted: Sequence[str]) -> None:
        self._fields, self._wanted = fields, set(wanted)
        self._layouts = {
            start: {kind: struct.Struct(order + code) for kind, code in CODES.items()}
            for start, order in BYTE_ORDERS.items()
        }

    @classmethod
    def of(cls, kind: type, paths: Sequence[str]) -> "Excerpt | None":
        """`None` unless only numbers, text and lists of numbers stand up to the last of `paths`."""
        fields, missing = [], set(paths)
        for field in _flattened(kind, ""):
            is_text = field.kind == "string" and field.length == 1
            is_list = field.length != 1
            if not (is_text or field.kind in CODES):
                return None
            if field.name in missing and is_list and WIDTHS[field.kind] != 1:
                return None
            fields.append(field)
            missing.discard(field.name)
            if not missing:
                return cls(fields, paths)
        return None

    def __call__(self, data: bytes) -> dict[str, object]:
        """By their paths. A list of bytes comes as `bytes`."""
        try:
            return self._read(data, self._layouts[data[:2]])
        except (KeyError, struct.error, UnicodeDecodeError):
            raise InputError("a message is not whole, or not in plain CDR") from None

    def _read(self, data: bytes, layouts: dict[str, struct.Struct]) -> dict[str, object]:
        values: dict[str, object] = {}
        at = 0
        for name, kind, length in self._fields:
            is_number = length == 1 and kind != "string"
            if length is None or kind == "string":
                at += -at % 4
                (length,) = layouts["uint32"].unpack_from(data, PREAMBLE + at)
                at += 4
            width = WIDTHS.get(kind, 1)
            at += -at % width if length else 0
            if name in self._wanted and is_number:
                (values[name],) = layouts[kind].unpack_from(data, PREAMBLE + at)
            elif name in self._wanted:
                (part,) = struct.unpack_from(f"{length}s", data, PREAMBLE + at)
                values[name] = part.rstrip(b"\0").decode() if kind == "string" else part
            at += width * length
        return values


def _flattened(kind: type | str, prefix: str) -> Iterator[Field]:
    for field in fields_of(kind):
        if "/" in field.kind and field.length == 1:
            yield from _flattened(field.kind, f"{prefix}{field.name}.")
        else:
            yield field._replace(name=prefix + field.name)
