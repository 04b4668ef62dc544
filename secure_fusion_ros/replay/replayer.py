"""A log through the fusion, exactly as `fusion_node` would have run on it."""

import dataclasses
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from secure_fusion_ros.attacks.lists import ListAttacker
from secure_fusion_ros.bounds.round import Target
from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.cacc.controller import CaccController
from secure_fusion_ros.common.errors import Warn
from secure_fusion_ros.common.stamps import FOREIGN_STAMP
from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.fusion.engine import SecureFusion
from secure_fusion_ros.fusion.result import Fused, Status
from secure_fusion_ros.logs.moments import Moment
from secure_fusion_ros.logs.source import Log
from secure_fusion_ros.logs.tables.log import CsvLog
from secure_fusion_ros.plugins.peer import make_fusion
from secure_fusion_ros.plugins.peer_config import OUR_FUSION, PeerConfig
from secure_fusion_ros.replay.shadow import Shadow
from secure_fusion_ros.wiring.pipeline import Pipeline

Watch = Callable[[Moment], None]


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
    objects: Sequence[Target]
    command: str = ""
    """In shadow mode: the last one, and its cause."""
    injected: Injected | None = None


class Replayer:
    """The log time stands in for the nodes' clock, and the deadlines for their timers."""

    def __init__(
        self,
        config: FusionConfig,
        row_by_row: bool,
        shadow: Shadow | None = None,
        watch: Watch | None = None,
        peer: PeerConfig = OUR_FUSION,
    ) -> None:
        """With `row_by_row`, every moment gives one result, and nothing else does."""
        self.fusion, self._row_by_row, self._shadow = make_fusion(config, peer), row_by_row, shadow
        controller = shadow.controller if shadow else CaccController(CaccConfig())
        self._car = Pipeline(self.fusion, controller)
        self._idle, self._unfused, self._watch = True, False, watch

    def step(self, moment: Moment) -> Iterator[Result]:
        """The results up to this moment. A silence gives one NaN, however long it is."""
        car, now = self._car, moment.time_ns
        while not self._idle and (due := self.fusion.deadline) < now:
            late = self._fuse(due)
            self._idle, self._unfused = late.fused.status is Status.TOO_FEW, False
            yield late
        self._control_until(now)
        if rate := moment.range_rate:
            car.add_range_rate(rate.value, rate.stamp_ns, now)
        if ego := moment.ego:
            car.add_odometry(ego.speed, ego.yaw_rate, now, now)
        for reading in moment.readings:
            car.add(reading, now)
        if self._shadow:
            self._shadow.watch(moment)
        if self._watch:
            self._watch(moment)
        if self._row_by_row:
            yield self._fuse(now)
        elif moment.readings:
            fused = car.poll(now)
            self._idle, self._unfused = False, fused is None
            if fused:
                yield self._result(now, fused)

    def finish(self) -> Iterator[Result]:
        if self._unfused:
            yield self._fuse(self.fusion.deadline)

    def _fuse(self, now: int) -> Result:
        self._control_until(now)
        fused = self.fusion.fuse(now)
        self._car.publish(fused)
        return self._result(now, fused)

    def _result(self, now: int, fused: Fused) -> Result:
        self._car.rethrow()
        command = self._shadow.latest if self._shadow else ""
        return Result(now, fused, self.fusion.range_rate, self.fusion.round.objects, command)

    def _control_until(self, now: int) -> None:
        if self._shadow:
            self._shadow.run_until(now, self._car.control)


def replay(
    log: Log,
    config: FusionConfig,
    warn: Warn,
    attacker: ListAttacker | None = None,
    watch: Watch | None = None,
    shadow: Shadow | None = None,
    peer: PeerConfig = OUR_FUSION,
) -> Iterator[Result]:
    """`watch` sees each moment as the fusion gets it, with any attack."""
    row_by_row = isinstance(log, CsvLog)
    replayer = Replayer(config, row_by_row, shadow, watch, peer)
    moments = log.moments(config.sensor_configs, config.range_rate, config.odometry, config.bumper)
    if attacker:
        yield from _attacked(moments, attacker, replayer, Replayer(config, row_by_row, peer=peer))
    else:
        for moment in moments:
            yield from replayer.step(moment)
        yield from replayer.finish()
    for channel in replayer.fusion.channels if isinstance(replayer.fusion, SecureFusion) else ():
        if channel.stamps.foreign:
            warn(f"{channel.config.name}: {FOREIGN_STAMP}")


def _attacked(
    moments: Iterable[Moment], attacker: ListAttacker, replayer: Replayer, twin: Replayer
) -> Iterator[Result]:
    """`twin` gets the clean readings."""
    injected = Injected(list(attacker.attacked), None)
    for moment in moments:
        before, clean, now = injected, list(twin.step(moment)), moment.time_ns
        delivered = attacker.corrupt(moment.readings, moment.curvature, now)
        injected = Injected(list(attacker.attacked), clean[-1].fused if clean else before.clean)
        for result in replayer.step(dataclasses.replace(moment, readings=delivered)):
            yield result._replace(injected=before if result.time_ns < now else injected)
    for result in replayer.finish():
        yield result._replace(injected=injected)
