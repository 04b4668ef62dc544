"""The platoon without ROS: the same core objects as in the nodes, called in the same order."""

from collections.abc import Callable
from typing import Protocol

from secure_fusion_ros.cacc.controller import CaccController
from secure_fusion_ros.cacc.modes import Mode
from secure_fusion_ros.common.float32 import as_float32
from secure_fusion_ros.common.time import SECOND
from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.fusion.engine import SecureFusion
from secure_fusion_ros.fusion.readings import Reading
from secure_fusion_ros.fusion.result import Fused
from secure_fusion_ros.sim.attacks import SensorAttacker
from secure_fusion_ros.sim.peers import GatedKalman, PeerKind, SingleSensor
from secure_fusion_ros.sim.recording import Bag, record
from secure_fusion_ros.sim.scenario import Follower, Scenario
from secure_fusion_ros.sim.trace import Observed, Series, Trace
from secure_fusion_ros.sim.v2v_attacks import V2VAttacker
from secure_fusion_ros.sim.world import Sensed, World


class Fusion(Protocol):
    """`SecureFusion`, or a rival to compare it with."""

    def add(self, reading: Reading, now: int) -> None: ...

    def add_range_rate(self, rate: float, stamp_ns: int, now: int) -> None: ...

    def poll(self, now: int) -> Fused | None: ...


def make_fusion(scenario: Scenario, config: FusionConfig) -> Fusion:
    peer = scenario.settings.peer
    deviations = [model.deviation for model in scenario.sensors.values()]
    if peer.kind is PeerKind.SINGLE:
        return SingleSensor(config, deviations)
    if peer.kind is PeerKind.KALMAN:
        return GatedKalman(config, deviations, peer)
    return SecureFusion(config)


class OnBoard:
    """One follower's attacker, fusion and controller, which put what they publish into `seen`.

    Ranges are rounded to float32 wherever a message would carry them, so that a live run gives
    the same result to the last bit.
    """

    def __init__(self, follower: Follower, fusion: Fusion, seen: Observed) -> None:
        self._seen = seen
        self._attacker = SensorAttacker(follower.attack, follower.fusion, follower.fusion.seed)
        self._v2v_attacker = V2VAttacker(follower.v2v_attack, follower.fusion.seed)
        self._fusion = fusion
        self._controller = CaccController(follower.controller)
        self._fusion_takes_rate = bool(follower.fusion.range_rate.topic)
        self._controller_takes_rate = bool(follower.controller.relative_speed.topic)

    def attack(self, sensed: Sensed, now: int) -> None:
        seen = self._seen
        seen.readings = readings = self._attacker.corrupt(sensed.readings, now)
        seen.attacked = attacked = self._attacker.attacked
        for index, reading in enumerate(readings):
            if attacked[reading.sensor]:
                sensor, stamp, distance, nearest, farthest = reading
                readings[index] = Reading(sensor, stamp, as_float32(distance), nearest, farthest)

    def fuse(self, sensed: Sensed, now: int) -> None:
        fusion, seen = self._fusion, self._seen
        if self._fusion_takes_rate:
            fusion.add_range_rate(sensed.range_rate, now, now)
        for reading in seen.readings:
            fusion.add(reading, now)
        if fused := fusion.poll(now):
            seen.fused_time_ns = time = fused.time_ns
            seen.detected, seen.isolated = fused.detected, fused.isolated
            seen.fused = as_float32(fused.distance)
            seen.lower, seen.upper = as_float32(fused.lower), as_float32(fused.upper)
            inputs = self._controller.inputs
            inputs.gap.set(seen.fused, time, now)
            inputs.lower.set(seen.lower, time, now)
            inputs.upper.set(seen.upper, time, now)

    def control(self, sensed: Sensed, now: int) -> None:
        inputs, seen = self._controller.inputs, self._seen
        inputs.speed.set(sensed.speed, now, now)
        inputs.acceleration.set(sensed.acceleration, now, now)
        if self._controller_takes_rate:
            inputs.relative_speed.set(sensed.range_rate, now, now)
        for signal, stamp, value in self._v2v_attacker.corrupt(sensed.v2v, now):
            inputs.v2v[signal].set(value, stamp, now)
        mode, _, command, _, seen.packet, seen.v2v_mismatch = self._controller.step(now)
        seen.mode = mode.value
        seen.command = None if mode is Mode.STANDBY else command


def simulate(
    scenario: Scenario,
    bag: Bag | None = None,
    progress: Callable[[float], None] | None = None,
) -> list[Series]:
    """Run a scenario; gives the leader's series, then each follower's.

    `progress` is called now and then with the simulated time in seconds.
    """
    world, trace = World(scenario), Trace(scenario)
    followers, observed = scenario.followers, trace.observed
    stacks = [
        OnBoard(follower, make_fusion(scenario, follower.fusion), seen)
        for follower, seen in zip(followers, observed, strict=True)
    ]
    while not world.finished:
        now = world.now
        sensing = [car.sense(now) for car in world.cars]
        # Stage by stage, rather than car by car, suits the processor's caches.
        for stage in (OnBoard.attack, OnBoard.fuse, OnBoard.control):
            for index, stack in enumerate(stacks):
                stage(stack, sensing[index], now)
        if bag:
            for follower, car, seen, sensed in zip(
                followers, world.cars, observed, sensing, strict=True
            ):
                record(bag, follower, now, seen.readings, sensed.range_rate, car.gap)
        trace.add(world)
        world.advance([s.command for s in observed], [s.packet for s in observed])
        if progress and world.step % 200 == 0:
            progress(now / SECOND)
    return trace.series()
