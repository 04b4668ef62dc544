"""The same attacks on sensors that list objects.

A list stands in the attack as the range to one of its objects, the victim. What is done to that
range is then done to the victim, or to all objects alike.
"""

import math
import random
from collections.abc import Sequence

from secure_fusion_ros.attacks.config import Attack, AttackKind, Victims
from secure_fusion_ros.attacks.plugged import SensorLiar
from secure_fusion_ros.attacks.sensors import SensorAttacker
from secure_fusion_ros.attacks.tape import Tape
from secure_fusion_ros.common.time import nanoseconds
from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.fusion.inputs.detections import Detection, ObjectList, Sent
from secure_fusion_ros.fusion.readings import Reading

HALF_LANE = 1.75
GHOST_WIDTH = 1.8


class ListAttacker:
    """Takes ranges and lists together, since the attack chooses among all sensors."""

    def __init__(self, attack: Attack, fusion: FusionConfig, seed: int) -> None:
        self._ranges = SensorAttacker(attack, fusion, seed)
        self._rng = random.Random(f"list attack {seed}")
        self.reconfigure(attack, fusion)

    def reconfigure(self, attack: Attack, fusion: FusionConfig) -> None:
        self._ranges.reconfigure(attack, fusion)
        self._lie, self._victims, length = attack, attack.objects, nanoseconds(attack.size)
        self._tapes: list[Tape[Sequence[Detection]]] = [Tape(length) for _ in fusion.sensors]
        self._frozen: dict[int, Sequence[Detection]] = {}
        self._liar = attack.plugin and SensorLiar(attack.plugin, attack.size, fusion, self._rng)

    @property
    def attacked(self) -> list[bool]:
        return self._ranges.attacked

    def corrupt(self, sent: Sequence[Sent], curvature: float, now: int) -> list[Sent]:
        """What is delivered in its place. Of one sensor's lists, only the last is."""
        lists = {each.sensor: each for each in sent if isinstance(each, ObjectList)}
        sent = [each for each in sent if lists.get(each.sensor, each) is each]
        victims = {sensor: each.nearest(curvature, HALF_LANE) for sensor, each in lists.items()}
        ranges = [
            each if isinstance(each, Reading) else each.as_range(victims[each.sensor])
            for each in sent
        ]
        delivered = self._ranges.corrupt(ranges, now)
        if self._liar:
            return list(
                self._liar.corrupt(sent, self._ranges.lying, curvature, self._ranges.elapsed)
            )
        self._choose_victims()
        recorded = {sensor: self._recorded(each, now) for sensor, each in lists.items()}

        def as_sent(told: Reading) -> Sent:
            if told.sensor not in lists:
                return told
            listed = lists[told.sensor].detections
            if (played := recorded[told.sensor]) is not None:
                listed = played
            elif told.sensor in self._ranges.lying:
                listed = self._changed(listed, victims[told.sensor], told, curvature)
            return ObjectList(told.sensor, told.stamp_ns, listed)

        return list(map(as_sent, delivered))

    def _choose_victims(self) -> None:
        if self._ranges.lie is not self._lie and self._ranges.attack.kind is AttackKind.ERRATIC:
            self._victims = self._rng.choice(list(Victims))
        self._lie = self._ranges.lie

    def _recorded(self, listed: ObjectList, now: int) -> Sequence[Detection] | None:
        """The whole list of an earlier time, if that is the lie."""
        sensor, kind = listed.sensor, self._lie.kind
        lies = sensor in self._ranges.lying and self._victims is Victims.ALL
        if lies and kind is AttackKind.FREEZE:
            still = [each._replace(rate=_changed_rate(each, 0.0)) for each in listed.detections]
            return self._frozen.setdefault(sensor, still)
        self._frozen.pop(sensor, None)
        if kind not in (AttackKind.DELAY, AttackKind.REPLAY):
            return None
        played = self._tapes[sensor].play(listed.detections, now, lies, kind is AttackKind.REPLAY)
        return played if lies else None

    def _changed(
        self, listed: Sequence[Detection], victim: Detection | None, told: Reading, curvature: float
    ) -> list[Detection]:
        others = [each for each in listed if each is not victim]
        is_ghost = self._lie.kind is AttackKind.GHOST
        if self._victims is Victims.ALL and not is_ghost:
            alike = (self._alike(each, victim, told) for each in others)
            others = [self._reshaped(each) for each in alike if each]
        if told.distance == math.inf:
            return others
        if victim and not is_ghost:
            return [*others, self._reshaped(victim._replace(x=told.distance, rate=told.rate))]
        aside = curvature / 2 * told.distance * told.distance
        return [*listed, self._reshaped(Detection(told.distance, aside, GHOST_WIDTH, told.rate))]

    def _reshaped(self, lied_about: Detection) -> Detection:
        width = lied_about.width if self._lie.width is None else self._lie.width
        return lied_about._replace(y=lied_about.y + self._lie.side_error, width=width)

    def _alike(self, other: Detection, victim: Detection | None, told: Reading) -> Detection | None:
        """Another object, with the same lie about it. With no victim, some lies have no size."""
        kind, size, rate = self._lie.kind, self._lie.size, other.rate or 0.0
        if kind is AttackKind.HIDE:
            return None
        if kind is AttackKind.SCALE:
            return other._replace(x=other.x * size, rate=_changed_rate(other, rate * size))
        if kind is AttackKind.INVALID:
            return other._replace(x=told.distance)
        if victim is None:
            return other._replace(x=other.x + size) if kind is AttackKind.BIAS else other
        faster = (told.rate or 0.0) - (victim.rate or 0.0)
        x = other.x + told.distance - victim.x
        return other._replace(x=x, rate=_changed_rate(other, rate + faster))


def _changed_rate(detection: Detection, rate: float) -> float | None:
    return None if detection.rate is None else rate
