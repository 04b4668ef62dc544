"""Opening a recorded drive, be it a bag, a CSV file or a folder of CSV files."""

import dataclasses
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from secure_fusion_ros.common.errors import InputError, Warn
from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.fusion.inputs.config import Mount, mounted
from secure_fusion_ros.fusion.readings import Reading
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


def with_beams_mounted(config: FusionConfig, bag: Path, options: LogOptions) -> FusionConfig:
    """With the `mount` that the bag's `/tf_static` gives each single beam, for who has no bag."""
    sensors = list(config.sensor_configs)
    loose = {i for i, each in enumerate(sensors) if not each.sees_shapes and each.mount == Mount()}
    with open_log(bag, options, lambda warning: None) as log:  # Its player gives the warnings.
        for moment in log.moments(sensors, config.range_rate, config.odometry, config.bumper):
            for sent in moment.readings:
                if isinstance(sent, Reading) and sent.mount and sent.sensor in loose:
                    sensors[sent.sensor] = mounted(sensors[sent.sensor], sent.mount)
                    loose.remove(sent.sensor)
            if not loose:
                break
    return dataclasses.replace(config, sensor_configs=tuple(sensors))
