"""How the fields of a message type lie in its CDR bytes."""

import re
import struct
from functools import cache
from typing import NamedTuple

from secure_fusion_ros.nodes.ros.messages import message_class

CODES = {
    "boolean": "?",
    "octet": "B",
    "char": "B",
    "int8": "b",
    "uint8": "B",
    "int16": "h",
    "uint16": "H",
    "int32": "i",
    "uint32": "I",
    "float": "f",
    "int64": "q",
    "uint64": "Q",
    "double": "d",
}
"""Those of `struct`, for each type of number."""
WIDTHS = {kind: struct.calcsize(f"<{code}") for kind, code in CODES.items()}
BYTE_ORDERS = {b"\0\0": ">", b"\0\1": "<"}
"""By a message's first bytes, which name its encoding: plain CDR, in either byte order."""
_FIELD_TYPE = re.compile(r"(sequence<)?([\w/ ]+)[^\[]*(?:\[(\d+)\])?")


class Field(NamedTuple):
    name: str
    kind: str
    length: int | None
    """`None` for a sequence, whose length stands before it."""


def padding(at: int, width: int) -> int:
    """The unused bytes before a number that could begin `at`. It is aligned to its own width."""
    return -at % width


@cache
def fields_of(kind: type | str) -> list[Field]:
    message = message_class(kind) if isinstance(kind, str) else kind
    fields = []
    for name, text in message.get_fields_and_field_types().items():  # type: ignore[attr-defined]
        is_sequence, element, count = _FIELD_TYPE.findall(text)[0]
        fields.append(Field(name, element, None if is_sequence else int(count or 1)))
    return fields or [Field("", "uint8", 1)]  # An empty message has one byte.
