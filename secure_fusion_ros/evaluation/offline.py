"""The platoon without ROS: the same core objects as in the nodes, called in the same order."""

import random
from collections.abc import Callable, Sequence
from functools import partial

from secure_fusion_ros.attacks.lists import ListAttacker
from secure_fusion_ros.attacks.v2v import V2VAttacker
from secure_fusion_ros.bounds.cloud import as_points, from_points
from secure_fusion_ros.bounds.round import Round
from secure_fusion_ros.cacc.controller import CaccController
from secure_fusion_ros.cacc.modes import Mode
from secure_fusion_ros.cacc.signals import Inputs, Signal
from secure_fusion_ros.common.budget import Budget
from secure_fusion_ros.common.float32 import as_float32
from secure_fusion_ros.common.time import SECOND
from secure_fusion_ros.evaluation.peers import GatedKalman, SingleSensor
from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.fusion.engine import SecureFusion
from secure_fusion_ros.fusion.inputs.detections import Sent
from secure_fusion_ros.fusion.readings import Reading
from secure_fusion_ros.sim.peer_config import PeerKind
from secure_fusion_ros.sim.recording import Bag, record
from secure_fusion_ros.sim.scenario import Follower, Scenario
from secure_fusion_ros.sim.trace import Observed, Series, Trace
from secure_fusion_ros.sim.transport import Transport, TransportModel
from secure_fusion_ros.sim.world import Sensed, World
from secure_fusion_ros.wiring.pipeline import Fusion, Pipeline, Step


def make_fusion(scenario: Scenario, config: FusionConfig) -> Fusion:
    peer = scenario.settings.peer
    deviations = [model.deviation for model in scenario.sensors.values()]
    if peer.kind is PeerKind.SINGLE:
        return SingleSensor(config, deviations)
    if peer.kind is PeerKind.KALMAN:
        return GatedKalman(config, deviations, peer)
    return SecureFusion(config)


class _Topics:
    """The way from the fusion to the controller, as messages take it."""

    def __init__(self, model: TransportModel, seed: int) -> None:
        rng = random.Random(f"transport {seed}")
        self._transport: Transport[Callable[[int], None]] = Transport(model, rng)
        self._single_topics = model.single_topics

    def __call__(self, rounds: Sequence[Round], inputs: Inputs, now: int) -> None:
        for each in rounds:
            self._send(from_points(each.time_ns, as_points(each)), inputs, now)
        for deliver in self._transport.receive(now):
            deliver(now)

    def _send(self, whole: Round, inputs: Inputs, now: int) -> None:
        if not self._single_topics:
            self._transport.send(partial(inputs.set_round, whole), now)
            return
        values = [(inputs.gap, whole.gap), (inputs.lower, whole.lower), (inputs.upper, whole.upper)]
        if whole.sight:
            values.append((inputs.widest, whole.sight.width))
        for topic, value in values:
            self._transport.send(partial(topic.set, value, whole.time_ns), now)


class OnBoard:
    """One follower's attacker and `Pipeline`, which put what they publish into `seen`.

    Ranges are rounded to float32 wherever a message would carry them, so that a live run gives
    the same result to the last bit.
    """

    def __init__(self, scenario: Scenario, follower: Follower, seen: Observed) -> None:
        self._config, self._seen, seed = follower.fusion, seen, follower.fusion.seed
        self._attacker = ListAttacker(follower.attack, follower.fusion, seed)
        self._v2v_attacker = V2VAttacker(follower.v2v_attack, seed)
        self._budgets = [Budget(each.name, each.allowance) for each in self._config.sensor_configs]
        self.pipeline = Pipeline(
            make_fusion(scenario, follower.fusion),
            CaccController(follower.controller),
            _Topics(scenario.settings.transport, seed),
        )
        self.delivered: list[Sent] = []
        """What the sensors sent in the last step, after the attack."""

    def step(self, sensed: Sensed, now: int) -> Step:
        self._attack(sensed, now)
        self._feed(sensed, now)
        step = self.pipeline.step(now)
        self.pipeline.rethrow()
        self._observe(step)
        return step

    def _attack(self, sensed: Sensed, now: int) -> None:
        sent: list[Sent] = [*sensed.readings, *sensed.lists]
        delivered = self._attacker.corrupt(sent, sensed.yaw_rate / max(sensed.speed, 1.0), now)
        self._seen.attacked = attacked = self._attacker.attacked
        self.delivered = [
            each._replace(distance=as_float32(each.distance))
            if isinstance(each, Reading) and attacked[each.sensor]
            else each
            for each in delivered
        ]
        self._seen.readings = [each for each in self.delivered if isinstance(each, Reading)]

    def _feed(self, sensed: Sensed, now: int) -> None:
        car = self.pipeline
        car.add_range_rate(sensed.range_rate, now, now)
        if self._config.odometry.topic:
            car.add_odometry(sensed.speed, sensed.yaw_rate, now, now)
        else:
            car.add_speed(sensed.speed, now, now)
        car.add_acceleration(sensed.acceleration, now, now)
        for each in self.delivered:
            if not isinstance(each, Reading) or self._budgets[each.sensor].admits(now):
                car.add(each, now)
        for signal, stamp, value in self._v2v_attacker.corrupt(sensed.v2v, now):
            command, acceleration, speed = (value if each is signal else None for each in Signal)
            car.add_v2v(command, acceleration, speed, stamp, now)
        self._seen.v2v_attacked = self._v2v_attacker.is_active

    def _observe(self, step: Step) -> None:
        seen, (fused, command, proof) = self._seen, step
        if fused:
            seen.fused_time_ns = fused.time_ns
            seen.detected, seen.isolated = fused.detected, fused.isolated
            seen.fused = as_float32(fused.distance)
            seen.lower, seen.upper = as_float32(fused.lower), as_float32(fused.upper)
        seen.mode, seen.v2v_mismatch = command.mode.value, command.v2v_mismatch
        seen.command = None if command.mode is Mode.STANDBY else command.acceleration
        seen.packet = command.v2v
        seen.proof, seen.margin = proof, self.pipeline.controller.kernel.margin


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
