"""A plugin's attack on one vehicle. The built-in attackers say where and when it is on."""

import math
import random
from collections.abc import Collection, Iterator, Sequence
from itertools import groupby

from secure_fusion_ros.cacc.senders.beacon import Beacon, StampedBeacon
from secure_fusion_ros.cacc.signals import Signal, V2VMessage
from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.fusion.inputs.detections import Sent
from secure_fusion_ros.plugins.checks import checked_beacons, checked_measurements
from secure_fusion_ros.plugins.interface import Measurement, Situation
from secure_fusion_ros.plugins.loading import Plugin
from secure_fusion_ros.plugins.measurements import as_sent, measurement_of


class SensorLiar:
    def __init__(
        self, plugin: Plugin, magnitude: float, fusion: FusionConfig, rng: random.Random
    ) -> None:
        self._plugin, self._attack, self._sensors = plugin, plugin.make(), fusion.sensor_configs
        self._magnitude, self._rng = magnitude, rng
        self._latest: dict[str, Measurement] = {}

    def corrupt(
        self, sent: Sequence[Sent], lying: Collection[int], curvature: float, elapsed: float
    ) -> Iterator[Sent]:
        measured = [measurement_of(each, self._sensors[each.sensor], curvature) for each in sent]
        self._latest |= {each.sensor: each for each in measured}
        situation = Situation(elapsed, self._magnitude, self._rng, dict(self._latest))
        for each, honest in zip(sent, measured, strict=True):
            if each.sensor not in lying:
                yield each
                continue
            with self._plugin.running():
                lies = checked_measurements(self._attack.lie(honest, situation), honest)
            for told in lies:
                yield as_sent(told, honest, each, self._sensors[each.sensor], curvature)


class RadioLiar:
    def __init__(self, plugin: Plugin, magnitude: float, rng: random.Random) -> None:
        self._plugin, self._attack = plugin, plugin.make()
        self._magnitude, self._rng = magnitude, rng

    def messages(self, honest: Sequence[V2VMessage], elapsed: float) -> Iterator[V2VMessage]:
        """Of a link from the predecessor, whose packets have no id and no place."""
        for stamp, packet in groupby(honest, key=lambda each: each.stamp_ns):
            values = {each.signal: each.value for each in packet}
            command, acceleration, speed = (values.get(each, math.nan) for each in Signal)
            beacon = Beacon(
                "", math.nan, math.nan, math.nan, math.nan, speed, acceleration, command
            )
            for told in self._lies(beacon, elapsed):
                motion = told.wanted_acceleration, told.acceleration, told.speed
                yield from (V2VMessage(each, stamp, motion[each]) for each in Signal)

    def beacons(
        self, honest: Sequence[StampedBeacon], lead: Beacon | None, elapsed: float
    ) -> Iterator[StampedBeacon]:
        for beacon, stamp in honest:
            is_leads = lead is not None and beacon.sender == lead.sender
            told = self._lies(beacon, elapsed) if is_leads else [beacon]
            yield from (StampedBeacon(each, stamp) for each in told)

    def _lies(self, honest: Beacon, elapsed: float) -> list[Beacon]:
        situation = Situation(elapsed, self._magnitude, self._rng, {})
        with self._plugin.running():
            return checked_beacons(self._attack.lie(honest, situation))
