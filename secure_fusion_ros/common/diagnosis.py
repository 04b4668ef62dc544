"""A finding about one part of the system, as `/diagnostics` will show it."""

from collections.abc import Mapping
from enum import IntEnum
from typing import NamedTuple


class Level(IntEnum):
    """Numbered as in `diagnostic_msgs/DiagnosticStatus`."""

    OK = 0
    WARN = 1
    ERROR = 2


class Finding(NamedTuple):
    name: str
    level: Level
    message: str
    """Changes only when the state does, so that each change can be logged once."""
    values: Mapping[str, object]
    detail: str = ""
    """Follows the message, and may change at any time."""
