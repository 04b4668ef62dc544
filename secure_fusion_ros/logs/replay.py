"""A log through the fusion, exactly as `fusion_node` would have run on it."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple, Protocol

from secure_fusion_ros.common.errors import Warn
from secure_fusion_ros.common.stamps import FOREIGN_STAMP
from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.fusion.engine import SecureFusion
from secure_fusion_ros.fusion.readings import Reading
from secure_fusion_ros.fusion.result import Fused, Status
from secure_fusion_ros.logs.source import CsvLog, Log, Rate

READ_AHEAD = 64


class Injected(NamedTuple):
    """The truth about an attack on a clean log."""

    attacked: Sequence[bool]
    clean: Fused | None
    """The latest result without it."""


Result = tuple[int, Fused, Injected | None]
"""With its log time."""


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
) -> Iterator[Result]:
    row_by_row = isinstance(log, CsvLog)
    replayer, twin = Replayer(config, row_by_row), Replayer(config, row_by_row)
    fusion = replayer.fusion
    injected = Injected(list(attacker.attacked), None) if attacker else None
    moments = log.moments(config.sensor_configs, config.range_rate)
    # Reading and fusing in turns, rather than message by message, suits the processor's caches.
    while batch := list(islice(moments, READ_AHEAD)):
        for now, readings, rate in batch:
            if fusion.deadline < now:
                for time, fused in replayer.until(now):
                    yield time, fused, injected
            if attacker and injected:
                earlier = [injected.clean, *(fused for _, fused in twin.until(now))]
                clean = twin.at(now, readings, rate) or earlier[-1]
                readings = attacker.corrupt(readings, now)
                injected = Injected(list(attacker.attacked), clean)
            if result := replayer.at(now, readings, rate):
                yield now, result, injected
    for time, fused in replayer.finish():
        yield time, fused, injected
    for channel in fusion.channels:
        if channel.stamps.foreign:
            warn(f"{channel.config.name}: {FOREIGN_STAMP}")
