"""A log through the fusion, exactly as `fusion_node` would have run on it."""

from collections.abc import Iterator, Sequence
from typing import Protocol

from secure_fusion_ros.common.errors import Warn
from secure_fusion_ros.common.stamps import FOREIGN_STAMP
from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.fusion.engine import SecureFusion
from secure_fusion_ros.fusion.readings import Reading
from secure_fusion_ros.fusion.result import Fused, Status
from secure_fusion_ros.logs.source import CsvLog, Log, Rate


class Attacker(Protocol):
    attacked: list[bool]

    def corrupt(self, readings: Sequence[Reading], now: int) -> list[Reading]: ...


class Replayer:
    """The log time stands in for the node's clock, and the fusion's deadlines for its timer."""

    def __init__(self, config: FusionConfig, row_by_row: bool) -> None:
        """With `row_by_row`, every moment gives one result, and nothing else does."""
        self.fusion, self._row_by_row = SecureFusion(config), row_by_row
        self._idle, self._unfused = True, False

    def until(self, time: int) -> Iterator[tuple[int, Fused]]:
        """The results that fall due before `time`. A silence gives one NaN, however long it is."""
        while not self._idle and (due := self.fusion.deadline) < time:
            fused = self.fusion.fuse(due)
            self._idle, self._unfused = fused.status is Status.TOO_FEW, False
            yield due, fused

    def at(self, now: int, readings: Sequence[Reading], rate: Rate | None) -> Fused | None:
        fusion = self.fusion
        if rate:
            fusion.add_range_rate(rate[1], rate[0], now)
        for reading in readings:
            fusion.add(reading, now)
        if self._row_by_row:
            return fusion.fuse(now)
        if not readings:
            return None
        fused = fusion.poll(now)
        self._idle, self._unfused = False, fused is None
        return fused

    def finish(self) -> Iterator[tuple[int, Fused]]:
        if self._unfused:
            yield self.fusion.deadline, self.fusion.fuse(self.fusion.deadline)


def replay(
    log: Log, config: FusionConfig, warn: Warn, attacker: Attacker | None = None
) -> Iterator[tuple[int, Fused, Fused | None]]:
    """Each result with its log time and, under an `attacker`, the latest one without the attack."""
    row_by_row = isinstance(log, CsvLog)
    replayer, twin = Replayer(config, row_by_row), Replayer(config, row_by_row)
    clean = None
    for now, readings, rate in log.moments(config.sensor_configs, config.range_rate):
        if replayer.fusion.deadline < now:
            for time, fused in replayer.until(now):
                yield time, fused, clean
        if attacker:
            earlier = [clean, *(fused for _, fused in twin.until(now))]
            clean = twin.at(now, readings, rate) or earlier[-1]
            readings = attacker.corrupt(readings, now)
        if result := replayer.at(now, readings, rate):
            yield now, result, clean
    for time, fused in replayer.finish():
        yield time, fused, clean
    for channel in replayer.fusion.channels:
        if channel.stamps.foreign:
            warn(f"{channel.config.name}: {FOREIGN_STAMP}")
