"""The platoon without ROS: the same core objects as in the nodes, called in the same order."""

import random
from collections.abc import Callable
from functools import partial
from typing import Protocol

from secure_fusion_ros.attacks.sensors import SensorAttacker
from secure_fusion_ros.attacks.v2v import V2VAttacker
from secure_fusion_ros.bounds.cloud import as_points, from_points
from secure_fusion_ros.bounds.round import Round
from secure_fusion_ros.cacc.controller import CaccController
from secure_fusion_ros.cacc.modes import Mode
from secure_fusion_ros.common.float32 import as_float32
from secure_fusion_ros.common.time import SECOND
from secure_fusion_ros.evaluation.peers import GatedKalman, SingleSensor
from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.fusion.engine import SecureFusion
from secure_fusion_ros.fusion.readings import Reading
from secure_fusion_ros.fusion.result import Fused
from secure_fusion_ros.sim.peer_config import PeerKind
from secure_fusion_ros.sim.recording import Bag, record
from secure_fusion_ros.sim.scenario import Follower, Scenario
from secure_fusion_ros.sim.trace import Observed, Series, Trace
from secure_fusion_ros.sim.transport import Transport
from secure_fusion_ros.sim.world import Sensed, World


class Fusion(Protocol):
    """`SecureFusion`, or a rival to compare it with."""

    def add(self, reading: Reading, now: int) -> None: ...

    def add_range_rate(self, rate: float, stamp_ns: int, now: int) -> None: ...

    def add_own_speed(self, speed: float, now: int) -> None: ...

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

    def __init__(self, scenario: Scenario, follower: Follower, seen: Observed) -> None:
        self._follower, self._seen = follower, seen
        self._attacker = SensorAttacker(follower.attack, follower.fusion, follower.fusion.seed)
        self._v2v_attacker = V2VAttacker(follower.v2v_attack, follower.fusion.seed)
        self._fusion = make_fusion(scenario, follower.fusion)
        model, rng = scenario.settings.transport, random.Random(f"transport {follower.fusion.seed}")
        self._transport: Transport[Callable[[int], None]] = Transport(model, rng)
        self._single_topics = model.single_topics
        self._controller = CaccController(follower.controller)

    def step(self, sensed: Sensed, now: int) -> None:
        self._attack(sensed, now)
        self._fuse(sensed, now)
        self._control(sensed, now)

    def _attack(self, sensed: Sensed, now: int) -> None:
        delivered = self._attacker.corrupt(sensed.readings, now)
        self._seen.attacked = attacked = self._attacker.attacked
        self._seen.readings = [
            r._replace(distance=as_float32(r.distance)) if attacked[r.sensor] else r
            for r in delivered
        ]

    def _fuse(self, sensed: Sensed, now: int) -> None:
        fusion, seen = self._fusion, self._seen
        if self._follower.fusion.range_rate.topic:
            fusion.add_range_rate(sensed.range_rate, now, now)
        if self._follower.fusion.odometry.topic:
            fusion.add_own_speed(sensed.speed, now)
        for reading in seen.readings:
            fusion.add(reading, now)
        if fused := fusion.poll(now):
            seen.fused_time_ns = fused.time_ns
            seen.detected, seen.isolated = fused.detected, fused.isolated
            seen.fused = as_float32(fused.distance)
            seen.lower, seen.upper = as_float32(fused.lower), as_float32(fused.upper)
            self._publish(fused, now)

    def _publish(self, fused: Fused, now: int) -> None:
        fusion, time = self._fusion, fused.time_ns
        whole = fusion.round if isinstance(fusion, SecureFusion) else Round(time, fused.distance)
        whole, inputs = from_points(time, as_points(whole)), self._controller.inputs
        if not self._single_topics:
            self._transport.send(partial(inputs.set_round, whole), now)
            return
        values = [(inputs.gap, whole.gap), (inputs.lower, whole.lower), (inputs.upper, whole.upper)]
        if whole.sight:
            values.append((inputs.widest, whole.sight.width))
        for topic, value in values:
            self._transport.send(partial(topic.set, value, time), now)

    def _control(self, sensed: Sensed, now: int) -> None:
        inputs, seen = self._controller.inputs, self._seen
        for deliver in self._transport.receive(now):
            deliver(now)
        inputs.speed.set(sensed.speed, now, now)
        inputs.acceleration.set(sensed.acceleration, now, now)
        if self._follower.controller.relative_speed.topic:
            inputs.relative_speed.set(sensed.range_rate, now, now)
        for signal, stamp, value in self._v2v_attacker.corrupt(sensed.v2v, now):
            inputs.v2v[signal].set(value, stamp, now)
        command = self._controller.step(now)
        seen.mode, seen.v2v_mismatch = command.mode.value, command.v2v_mismatch
        seen.command = None if command.mode is Mode.STANDBY else command.acceleration
        seen.packet = command.v2v
        proof = self._controller.supervisor.proof
        seen.proof, seen.margin = proof.state.value, proof.margin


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
        OnBoard(scenario, follower, seen)
        for follower, seen in zip(followers, observed, strict=True)
    ]
    while not world.finished:
        now = world.now
        for follower, car, stack, seen in zip(followers, world.cars, stacks, observed, strict=True):
            sensed = car.sense(now)
            stack.step(sensed, now)
            if bag:
                record(bag, follower, now, seen.readings, sensed, car.gap)
        trace.add(world)
        world.advance([s.command for s in observed], [s.packet for s in observed])
        if progress and world.step % 200 == 0:
            progress(now / SECOND)
    return trace.series()
