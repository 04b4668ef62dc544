"""Opening a recorded drive, be it a bag, a CSV file or a folder of CSV files."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from secure_fusion_ros.common.errors import InputError, Warn
from secure_fusion_ros.logs.moments import LogOptions
from secure_fusion_ros.logs.signatures import is_bag
from secure_fusion_ros.logs.tables.log import CsvLog

if TYPE_CHECKING:
    from secure_fusion_ros.logs.bags.log import BagLog

Log: TypeAlias = "CsvLog | BagLog"


@contextmanager
def open_log(path: Path, options: LogOptions, warn: Warn) -> Iterator[Log]:
    """`warn` hears each distinct warning once, up to a hundred."""
    if not path.exists():
        raise InputError(f"{path}: no such file or folder")
    said: set[str] = set()

    def warn_once(text: str) -> None:
        if text not in said and len(said) < 100:
            said.add(text)
            warn(text)

    if not is_bag(path):
        yield CsvLog(path, options, warn_once)
        return
    from secure_fusion_ros.logs.bags.log import BagLog  # Only bags need `rosbags`.

    with tempfile.TemporaryDirectory(prefix="secure_fusion_") as scratch:
        yield BagLog(path, options, Path(scratch), warn_once)
