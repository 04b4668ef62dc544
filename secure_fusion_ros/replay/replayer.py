"""A log through the fusion, exactly as `fusion_node` would have run on it."""

import dataclasses
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from secure_fusion_ros.attacks.sensors import SensorAttacker
from secure_fusion_ros.common.errors import Warn
from secure_fusion_ros.common.stamps import FOREIGN_STAMP
from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.fusion.engine import SecureFusion
from secure_fusion_ros.fusion.result import Fused, Status
from secure_fusion_ros.logs.moments import Moment
from secure_fusion_ros.logs.source import Log
from secure_fusion_ros.logs.tables.log import CsvLog


class Injected(NamedTuple):
    """The truth about an attack on a clean log."""

    attacked: Sequence[bool]
    clean: Fused | None
    """The latest result without it."""


class Result(NamedTuple):
    time_ns: int
    """The log's time when the node would have published it."""
    fused: Fused
    range_rate: float
    injected: Injected | None = None


class Replayer:
    """The log time stands in for the node's clock, and the fusion's deadlines for its timer."""

    def __init__(self, config: FusionConfig, row_by_row: bool) -> None:
        """With `row_by_row`, every moment gives one result, and nothing else does."""
        self.fusion, self._row_by_row = SecureFusion(config), row_by_row
        self._idle, self._unfused = True, False

    def step(self, moment: Moment) -> Iterator[Result]:
        """The results up to this moment. A silence gives one NaN, however long it is."""
        fusion, now = self.fusion, moment.time_ns
        while not self._idle and (due := fusion.deadline) < now:
            late = fusion.fuse(due)
            self._idle, self._unfused = late.status is Status.TOO_FEW, False
            yield Result(due, late, fusion.range_rate)
        if rate := moment.range_rate:
            fusion.add_range_rate(rate.value, rate.stamp_ns, now)
        if moment.ego:
            fusion.add_own_speed(moment.ego.speed, now)
        for reading in moment.readings:
            fusion.add(reading, now)
        if self._row_by_row:
            yield Result(now, fusion.fuse(now), fusion.range_rate)
        elif moment.readings:
            fused = fusion.poll(now)
            self._idle, self._unfused = False, fused is None
            if fused:
                yield Result(now, fused, fusion.range_rate)

    def finish(self) -> Iterator[Result]:
        if self._unfused:
            due = self.fusion.deadline
            yield Result(due, self.fusion.fuse(due), self.fusion.range_rate)


def replay(
    log: Log,
    config: FusionConfig,
    warn: Warn,
    attacker: SensorAttacker | None = None,
    watch: Callable[[Moment], Moment] = lambda moment: moment,
) -> Iterator[Result]:
    """`watch` sees each moment on its way into the fusion."""
    row_by_row = isinstance(log, CsvLog)
    replayer = Replayer(config, row_by_row)
    moments = map(watch, log.moments(config.sensor_configs, config.range_rate, config.odometry))
    if attacker:
        yield from _attacked(moments, attacker, replayer, Replayer(config, row_by_row))
    else:
        for moment in moments:
            yield from replayer.step(moment)
        yield from replayer.finish()
    for channel in replayer.fusion.channels:
        if channel.stamps.foreign:
            warn(f"{channel.config.name}: {FOREIGN_STAMP}")


def _attacked(
    moments: Iterable[Moment], attacker: SensorAttacker, replayer: Replayer, twin: Replayer
) -> Iterator[Result]:
    """`twin` gets the clean readings."""
    injected = Injected(list(attacker.attacked), None)
    for moment in moments:
        before, clean = injected, list(twin.step(moment))
        delivered = attacker.corrupt(moment.readings, moment.time_ns)
        injected = Injected(list(attacker.attacked), clean[-1].fused if clean else before.clean)
        for result in replayer.step(dataclasses.replace(moment, readings=delivered)):
            yield result._replace(injected=before if result.time_ns < moment.time_ns else injected)
    for result in replayer.finish():
        yield result._replace(injected=injected)
