"""A few fields of a message of any type, read from its CDR bytes.

rclpy builds over a hundred objects for one CAM, of which we need eight. On a busy channel that
alone would fill the node's thread.
"""

import struct
from collections.abc import Iterator, Sequence
from itertools import groupby

from secure_fusion_ros.common.cdr import PREAMBLE
from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.nodes.ros.cdr.layout import (
    BYTE_ORDERS,
    CODES,
    WIDTHS,
    Field,
    fields_of,
    padding,
)

ALIGNMENT = max(WIDTHS.values())


class _Stretch:
    """Fields of fixed size, which one `struct` reads at once. Its padding depends on its start."""

    def __init__(self, fields: Sequence[Field], wanted: Sequence[str]) -> None:
        self._names = [field.name for field in fields if field.name in wanted]
        self._layouts = {
            (order, start): struct.Struct(order + "".join(self._codes(fields, start)))
            for order in BYTE_ORDERS.values()
            for start in range(ALIGNMENT)
        }

    def _codes(self, fields: Sequence[Field], at: int) -> Iterator[str]:
        for name, kind, length in fields:
            unused, size = padding(at, WIDTHS[kind]), WIDTHS[kind] * (length or 0)
            code = CODES[kind] if length == 1 else f"{size}s"
            yield f"{unused}x{code}" if name in self._names else f"{unused + size}x"
            at += unused + size

    def read(self, data: bytes, order: str, at: int, values: dict[str, object]) -> int:
        """Adds the wanted fields to `values`, and gives where the next field may begin."""
        layout = self._layouts[order, at % ALIGNMENT]
        values.update(zip(self._names, layout.unpack_from(data, PREAMBLE + at), strict=True))
        return at + layout.size


class _Counted:
    """A text or a sequence, whose length stands before it."""

    def __init__(self, field: Field, wanted: Sequence[str]) -> None:
        self._field, self._is_wanted = field, field.name in wanted

    def read(self, data: bytes, order: str, at: int, values: dict[str, object]) -> int:
        name, kind, _ = self._field
        at += padding(at, 4)
        (length,) = struct.unpack_from(f"{order}I", data, PREAMBLE + at)
        at, width = at + 4, WIDTHS.get(kind, 1)
        at += padding(at, width) if length else 0
        if self._is_wanted:
            (part,) = struct.unpack_from(f"{length}s", data, PREAMBLE + at)
            values[name] = part.rstrip(b"\0").decode() if kind == "string" else part
        return at + width * length


class Excerpt:
    """It reads up to the last of the wanted fields, and no further."""

    def __init__(self, fields: Sequence[Field], wanted: Sequence[str]) -> None:
        self._parts: list[_Stretch | _Counted] = []
        for is_counted, group in groupby(fields, _is_counted):
            if is_counted:
                self._parts += [_Counted(field, wanted) for field in group]
            else:
                self._parts.append(_Stretch(list(group), wanted))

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
        values: dict[str, object] = {}
        try:
            order, at = BYTE_ORDERS[data[:2]], 0
            for part in self._parts:
                at = part.read(data, order, at, values)
        except (KeyError, struct.error, UnicodeDecodeError):
            raise InputError("a message is not whole, or not in plain CDR") from None
        return values


def _is_counted(field: Field) -> bool:
    return field.length is None or field.kind == "string"


def _flattened(kind: type | str, prefix: str) -> Iterator[Field]:
    for field in fields_of(kind):
        if "/" in field.kind and field.length == 1:
            yield from _flattened(field.kind, f"{prefix}{field.name}.")
        else:
            yield field._replace(name=prefix + field.name)
