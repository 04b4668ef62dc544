"""Attacks on range readings, as `attacker_node`, the simulator and the replay all make them."""

import math
import random
from collections.abc import Sequence

from secure_fusion_ros.attacks.config import Attack, AttackKind
from secure_fusion_ros.attacks.tape import Tape
from secure_fusion_ros.attacks.worst_case import braking_lies, worst_lies
from secure_fusion_ros.common.time import NEVER, SECOND, nanoseconds
from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.fusion.readings import Reading

INVALID_VALUES = (math.nan, math.inf, -math.inf, 1e39, -1e39, -5.0)
STAMP_SHIFTS = (-1e6, -5.0, -0.2, 0.15, 5.0, 1e6)
FLOOD_BIAS = 5.0
_TAPED = (AttackKind.DELAY, AttackKind.REPLAY)
_CONCERTED = (AttackKind.COLLUDE, AttackKind.MAJORITY, AttackKind.WORST_CASE, AttackKind.BRAKE)


class SensorAttacker:
    """Clean readings in, delivered readings out.

    The schedule counts from the first call, and starts again when `now` goes backwards.
    """

    def __init__(self, attack: Attack, fusion: FusionConfig, seed: int) -> None:
        self._seed = seed
        self.attacked = [False] * len(fusion.sensors)
        """Whether each sensor's latest reading was tampered with."""
        self.reconfigure(attack, fusion)
        self._restart(-NEVER)

    def reconfigure(self, attack: Attack, fusion: FusionConfig) -> None:
        """Change the attack while it runs."""
        self._pool, self._count = attack.candidates(fusion)
        self.attack, self._fusion = attack, fusion
        self._tapes = [Tape(nanoseconds(attack.size)) for _ in self.attacked]
        self._frozen: dict[int, float] = {}
        self._targets = self._pool[: self._count]
        self._chosen_at = self._began = NEVER
        self._seen: set[int] = set()

    def _restart(self, now: int) -> None:
        self.reconfigure(self.attack, self._fusion)
        self.attacked = [False] * len(self.attacked)
        self._rng = random.Random(f"attack {self._seed}")
        self._origin = self._now = now
        self._gaps: dict[int, float] = {}

    def corrupt(self, readings: Sequence[Reading], now: int) -> list[Reading]:
        """What is delivered for the `readings` that arrive at `now`: as many, fewer or more."""
        if now < self._now:
            self._restart(now)
        self._now = now
        attack, attacked = self.attack, self.attacked
        targets = self._choose(readings, now)
        for reading in readings:
            attacked[reading.sensor] = False
        # A false reading counts until its sensor's next one. With sensors at different rates, a
        # moving attack must wait for that, or it would hold more sensors than it is meant to.
        for reading in readings:
            if reading.sensor in targets and sum(attacked) < self._count:
                attacked[reading.sensor] = True

        if attack.kind in _TAPED:
            loop = attack.kind is AttackKind.REPLAY
            return [
                r._replace(
                    distance=self._tapes[r.sensor].play(r.distance, now, attacked[r.sensor], loop)
                )
                for r in readings
            ]
        if attack.kind in _CONCERTED:
            return self._lie_together(readings, targets)
        delivered = []
        for reading in readings:
            if attacked[reading.sensor]:
                delivered += self._lie(reading, now)
            else:
                delivered.append(reading)
                self._frozen.pop(reading.sensor, None)
        return delivered

    def _choose(self, readings: Sequence[Reading], now: int) -> list[int]:
        attack = self.attack
        if attack.kind is AttackKind.NONE or not attack.is_on((now - self._origin) / SECOND):
            self._began = NEVER
            return []
        if self._began == NEVER:
            self._began = now
        if attack.moving:
            sensors = {reading.sensor for reading in readings}
            new_sample = self._chosen_at == NEVER or not sensors.isdisjoint(self._seen)
            if new_sample and now - self._chosen_at >= attack.dwell * SECOND:
                pool, draw = self._pool.copy(), self._rng.random
                self._targets = [pool.pop(int(draw() * len(pool))) for _ in range(self._count)]
                self._chosen_at, self._seen = now, set()
            self._seen |= sensors
        return self._targets

    def _lie(self, reading: Reading, now: int) -> list[Reading]:
        sensor, stamp, distance = reading.sensor, reading.stamp_ns, reading.distance
        size, rng, copies = self.attack.size, self._rng, 1
        match self.attack.kind:
            case AttackKind.GAUSSIAN:
                distance += rng.gauss(0.0, size)
            case AttackKind.BIAS:
                distance += size
            case AttackKind.RAMP:
                distance += size * (now - self._began) / SECOND
            case AttackKind.SCALE:
                distance *= size
            case AttackKind.FREEZE:
                distance = self._frozen.setdefault(sensor, distance)
            case AttackKind.DROPOUT:
                copies = int(rng.random() >= size)
            case AttackKind.FLOOD:
                distance, copies = distance + FLOOD_BIAS, round(size)
            case AttackKind.INVALID:
                distance = rng.choice(INVALID_VALUES)
            case AttackKind.FALSE_STAMPS:
                stamp = rng.choice([0, -SECOND, *(stamp + nanoseconds(s) for s in STAMP_SHIFTS)])
            case AttackKind.GHOST:
                distance = self._fusion.sensor_configs[sensor].reading(size)
            case AttackKind.HIDE:
                distance = math.inf
        return [reading._replace(stamp_ns=stamp, distance=distance)] * copies

    def _lie_together(self, readings: Sequence[Reading], targets: list[int]) -> list[Reading]:
        sensors, gaps = self._fusion.sensor_configs, self._gaps
        for reading in readings:
            gaps.pop(reading.sensor, None)
            if math.isfinite(reading.distance):
                gaps[reading.sensor] = sensors[reading.sensor].gap(reading.distance)
        lies = {}
        if targets and self.attack.kind is AttackKind.WORST_CASE:
            lies = worst_lies(gaps, targets, self._fusion, self.attack.size)
        elif targets and self.attack.kind is AttackKind.BRAKE:
            phase = (self._now - self._began) / SECOND / self.attack.size % 1.0
            lies = braking_lies(gaps, targets, self._fusion, phase)
        elif gaps:
            lies = dict.fromkeys(targets, sum(gaps.values()) / len(gaps) + self.attack.size)
        return [
            r._replace(distance=sensors[r.sensor].reading(lies[r.sensor]))
            if self.attacked[r.sensor] and lies
            else r
            for r in readings
        ]
