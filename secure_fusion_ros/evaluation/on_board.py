"""A simulated vehicle's attacker, fusion and controller without ROS.

They are the same core objects as in the nodes, called in the same order. Values are rounded to
float32 wherever a message would carry them, so that a live run gives the same result to the last
bit.
"""

import math
import random
from collections.abc import Callable, Sequence
from functools import partial

from secure_fusion_ros.attacks.lists import ListAttacker
from secure_fusion_ros.attacks.v2v import V2VAttacker
from secure_fusion_ros.bounds.cloud import as_points, from_points
from secure_fusion_ros.bounds.round import Round
from secure_fusion_ros.cacc.controller import CaccController
from secure_fusion_ros.cacc.modes import Mode
from secure_fusion_ros.cacc.senders.beacon import id_text
from secure_fusion_ros.cacc.signals import Inputs, Signal
from secure_fusion_ros.common.budget import Budget
from secure_fusion_ros.common.float32 import as_float32
from secure_fusion_ros.fusion.detection.health import Health
from secure_fusion_ros.fusion.inputs.config import WIDEST
from secure_fusion_ros.fusion.inputs.detections import Detection, Sent, as_list
from secure_fusion_ros.fusion.inputs.footprints import nearest_face
from secure_fusion_ros.fusion.inputs.path import OwnPath
from secure_fusion_ros.fusion.inputs.shapes import Shape
from secure_fusion_ros.fusion.readings import Reading
from secure_fusion_ros.parameters.inputs import EgoMotion
from secure_fusion_ros.plugins.peer import make_fusion
from secure_fusion_ros.sim.car import Sensed
from secure_fusion_ros.sim.observed import Observed
from secure_fusion_ros.sim.radio.channel import Reception
from secure_fusion_ros.sim.scenario import Follower, Scenario
from secure_fusion_ros.sim.transport import Transport, TransportModel
from secure_fusion_ros.wiring.pipeline import Pipeline, Step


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
    """It puts what the nodes would publish into `seen`."""

    def __init__(self, scenario: Scenario, follower: Follower, seen: Observed) -> None:
        config, seed = follower.fusion, follower.fusion.seed
        self._config, self._seen = config, seen
        self._attacker = ListAttacker(follower.attack, config, seed)
        self._v2v_attacker = V2VAttacker(follower.v2v_attack, seed)
        self._path = OwnPath(config.odometry, config.sensor_configs)
        self._lists_objects = any(each.lists_objects for each in config.sensor_configs)
        self._budgets = [Budget(each.name, each.allowance) for each in config.sensor_configs]
        deviations = {name: model.deviation for name, model in follower.sensors.items()}
        self.pipeline = Pipeline(
            make_fusion(config, scenario.settings.peer, deviations),
            CaccController(follower.controller),
            _Topics(scenario.settings.transport, seed),
        )

    def step(self, sensed: Sensed, now: int) -> Step:
        self._attack(sensed, now)
        self._feed(sensed, now)
        self._feed_radio(sensed.radio, now)
        step = self.pipeline.step(now)
        self.pipeline.rethrow()
        self._observe(step)
        return step

    def _attack(self, sensed: Sensed, now: int) -> None:
        if self._lists_objects:
            self._path.add(EgoMotion(sensed.speed, sensed.yaw_rate), now)
        sent = [*sensed.readings, *(self._as_received(each, now) for each in sensed.lists)]
        sent.sort(key=lambda each: each.sensor)
        delivered = self._attacker.corrupt(sent, self._path.curvature(now), now)
        self._seen.attacked = self._attacker.attacked
        self._seen.delivered = [self._as_received(each, now) for each in delivered]

    def _as_received(self, sent: Sent, now: int) -> Sent:
        """As a node reads it from its message."""
        if isinstance(sent, Reading):
            return sent._replace(distance=as_float32(sent.distance))
        sensor, found = self._config.sensor_configs[sent.sensor], []
        for x, y, width, rate in sent.detections:
            x, y, width = as_float32(x), as_float32(y), as_float32(width)
            if width > WIDEST and math.isfinite(x + y + width):
                shape = Shape(0.0, width, 0.0, [])
                x, y, width, _ = nearest_face(x, y, shape, self._path.curvature(now), sensor)
            rate = as_float32(math.nan if rate is None else rate) if sensor.rate_bound else None
            found.append(Detection(x, y, width, rate))
        return as_list(sent.sensor, sent.stamp_ns, found)

    def _feed(self, sensed: Sensed, now: int) -> None:
        car = self.pipeline
        car.override = sensed.driver_acts
        car.add_range_rate(sensed.range_rate, now, now)
        if self._config.odometry.topic:
            car.add_odometry(sensed.speed, sensed.yaw_rate, now, now)
        else:
            car.add_speed(sensed.speed, now, now)
            car.add_yaw_rate(sensed.yaw_rate, now, now)
        car.add_acceleration(sensed.acceleration, now, now)
        for each in self._seen.delivered:
            # Live, a simulated list has a budget that no attack exceeds.
            is_list = self._config.sensor_configs[each.sensor].lists_objects
            if is_list or self._budgets[each.sensor].admits(now):
                car.add(each, now)

    def _feed_radio(self, heard: Reception, now: int) -> None:
        car, attacker = self.pipeline, self._v2v_attacker
        messages, beacons = attacker.corrupt(heard.messages, heard.beacons, heard.true_lead, now)
        self._seen.v2v_attacked = attacker.is_active
        if heard.fix:
            car.add_pose(*heard.fix, None, now, now)
        for signal, stamp, value in messages:
            command, acceleration, speed = (value if each is signal else None for each in Signal)
            car.add_v2v(command, acceleration, speed, stamp, now)
        for beacon, stamp in beacons:
            car.add_beacon(beacon, stamp, now)

    def _observe(self, step: Step) -> None:
        seen, (fused, command, proof), car = self._seen, step, self.pipeline
        if fused:
            seen.has_fused, seen.fused_time_ns = True, fused.time_ns
            seen.detected, seen.isolated = fused.detected, fused.isolated
            seen.accused = [state is Health.ATTACKED for state in fused.health]
            seen.fused = as_float32(fused.distance)
            seen.lower, seen.upper = as_float32(fused.lower), as_float32(fused.upper)
            seen.objects, seen.gaps = car.fusion.round.objects, fused.readings
        seen.mode, seen.cause = command.mode.value, car.controller.why(command)
        seen.v2v_mismatch = command.v2v_mismatch
        seen.sender = "" if car.sender is None else id_text(car.sender)
        seen.command = None if command.mode is Mode.STANDBY else command.acceleration
        seen.packet = command.v2v
        seen.proof, seen.margin = proof, car.controller.kernel.margin
