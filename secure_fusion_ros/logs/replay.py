"""A log through the fusion, exactly as `fusion_node` would have run on it."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple, Protocol

from secure_fusion_ros.common.errors import Warn
from secure_fusion_ros.common.stamps import FOREIGN_STAMP
from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.fusion.engine import SecureFusion
from secure_fusion_ros.fusion.readings import Reading
from secure_fusion_ros.fusion.result import Fused, Status
from secure_fusion_ros.logs.source import CsvLog, Log, Moment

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

    def run(self, moments: Iterable[Moment]) -> list[Result]:
        """The results up to the last of `moments`. A silence gives one NaN, however long it is."""
        fusion = self.fusion
        results: list[Result] = []
        idle, unfused = self._idle, self._unfused
        for now, readings, rate in moments:
            while not idle and (due := fusion.deadline) < now:
                late = fusion.fuse(due)
                idle, unfused = late.status is Status.TOO_FEW, False
                results.append((due, late, None))
            if rate:
                fusion.add_range_rate(rate[1], rate[0], now)
            for reading in readings:
                fusion.add(reading, now)
            if self._row_by_row:
                results.append((now, fusion.fuse(now), None))
            elif readings:
                idle, unfused = False, True
                if fused := fusion.poll(now):
                    unfused = False
                    results.append((now, fused, None))
        self._idle, self._unfused = idle, unfused
        return results

    def finish(self) -> list[Result]:
        due = self.fusion.deadline
        return [(due, self.fusion.fuse(due), None)] if self._unfused else []


def replay(
    log: Log, config: FusionConfig, warn: Warn, attacker: Attacker | None = None
) -> Iterator[Result]:
    row_by_row = isinstance(log, CsvLog)
    replayer = Replayer(config, row_by_row)
    moments = log.moments(config.sensor_configs, config.range_rate)
    if attacker:
        yield from _attacked(moments, attacker, replayer, Replayer(config, row_by_row))
    else:
        # Reading and fusing in turns, rather than message by message, suits the processor's caches.
        while batch := list(islice(moments, READ_AHEAD)):
            yield from replayer.run(batch)
        yield from replayer.finish()
    for channel in replayer.fusion.channels:
        if channel.stamps.foreign:
            warn(f"{channel.config.name}: {FOREIGN_STAMP}")


def _attacked(
    moments: Iterable[Moment], attacker: Attacker, replayer: Replayer, twin: Replayer
) -> Iterator[Result]:
    """`twin` gets the clean readings."""
    injected = Injected(list(attacker.attacked), None)
    for now, readings, rate in moments:
        before, clean = injected, twin.run([(now, readings, rate)])
        delivered = attacker.corrupt(readings, now)
        injected = Injected(list(attacker.attacked), clean[-1][1] if clean else before.clean)
        for time, fused, _ in replayer.run([(now, delivered, rate)]):
            yield time, fused, before if time < now else injected
    for time, fused, _ in replayer.finish():
        yield time, fused, injected
