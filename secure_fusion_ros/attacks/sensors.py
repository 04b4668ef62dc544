"""Attacks on range readings, as `attacker_node`, the simulator and the replay all make them."""

import math
import random
from collections.abc import Sequence

from secure_fusion_ros.attacks.config import Attack, AttackKind
from secure_fusion_ros.attacks.erratic import next_lie
from secure_fusion_ros.attacks.tape import Tape
from secure_fusion_ros.attacks.worst_case import braking_lies, worst_lies
from secure_fusion_ros.common.time import NEVER, SECOND, nanoseconds
from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.fusion.readings import Kind, Reading, interpret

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
        """Whether what the fusion holds of each sensor may have been tampered with."""
        self.lying: set[int] = set()
        """The sensors whose readings were false in the last call."""
        self.reconfigure(attack, fusion)
        self._restart(-NEVER)

    def reconfigure(self, attack: Attack, fusion: FusionConfig) -> None:
        """Change the attack while it runs."""
        self._pool, self._count = attack.candidates(fusion)
        self.attack = self.lie = attack
        """`lie` is what is done at present, which only an erratic attack changes."""
        self._fusion, self._lie_ends = fusion, NEVER
        self._tapes: list[Tape[tuple[float, float | None]]] = [
            Tape(nanoseconds(attack.size)) for _ in self.attacked
        ]
        self._frozen: dict[int, float] = {}
        self._targets = self._pool[: self._count]
        self._chosen_at = self._began = NEVER
        self._seen: set[int] = set()

    @property
    def elapsed(self) -> float:
        """Since the present lie began, in s."""
        return (self._now - self._began) / SECOND

    def _restart(self, now: int) -> None:
        self.reconfigure(self.attack, self._fusion)
        self.attacked = [False] * len(self.attacked)
        self._rng = random.Random(f"attack {self._seed}")
        self._origin = self._now = now
        self._gaps: dict[int, float] = {}
        self._honest_since: dict[int, int] = {}

    def corrupt(self, readings: Sequence[Reading], now: int) -> list[Reading]:
        """What is delivered for the `readings` that arrive at `now`: as many, fewer or more."""
        if now < self._now:
            self._restart(now)
        self._now = now
        targets = self._choose(readings, now)
        self.lying = lying = self._take_over(readings, targets)
        if self.lie.kind in _TAPED:
            delivered = [self._played(r, r.sensor in lying) for r in readings]
        elif self.lie.kind in _CONCERTED:
            delivered = self._lie_together(readings, targets, lying)
        else:
            delivered = []
            for reading in readings:
                if reading.sensor in lying:
                    delivered += self._lie_alone(reading, now)
                else:
                    delivered.append(reading)
                    self._frozen.pop(reading.sensor, None)
        error = self.lie.rate_error
        return [
            r._replace(rate=r.rate + error) if r.sensor in lying and r.rate is not None else r
            for r in delivered
        ]

    def _take_over(self, readings: Sequence[Reading], targets: list[int]) -> set[int]:
        """The sensors whose readings are false this time.

        A false reading counts until the fusion has replaced it. With sensors at different rates, a
        moving attack must wait for that, or it would hold more sensors than it is meant to.
        """
        attacked, lying = self.attacked, set()
        for reading in readings:
            if attacked[reading.sensor] and self._replaces_the_lie(reading):
                attacked[reading.sensor] = False
        for sensor in (reading.sensor for reading in readings):
            if sensor in targets and (attacked[sensor] or sum(attacked) < self._count):
                attacked[sensor] = True
                lying.add(sensor)
                self._honest_since.pop(sensor, None)
        return lying

    def _replaces_the_lie(self, reading: Reading) -> bool:
        """A reading of no target does so only after the sensor's `miss_time`."""
        sensor = self._fusion.sensor_configs[reading.sensor]
        if not sensor.longest_miss or interpret(reading, sensor).kind is not Kind.BEYOND:
            return True
        since = self._honest_since.setdefault(reading.sensor, reading.stamp_ns)
        return reading.stamp_ns - since >= nanoseconds(sensor.longest_miss)

    def _choose(self, readings: Sequence[Reading], now: int) -> list[int]:
        attack = self.attack
        if attack.is_none or not attack.is_on((now - self._origin) / SECOND):
            self._began = NEVER
            return []
        if self._began == NEVER:
            self._began = now
        if attack.kind is AttackKind.ERRATIC:
            if now >= self._lie_ends:
                self.lie, duration = next_lie(attack, self._rng)
                self._began, self._lie_ends = now, now + nanoseconds(duration)
                self._targets = [] if self.lie.kind is AttackKind.NONE else self._drawn_targets()
        elif attack.moving:
            sensors = {reading.sensor for reading in readings}
            new_sample = self._chosen_at == NEVER or not sensors.isdisjoint(self._seen)
            if new_sample and now - self._chosen_at >= attack.dwell * SECOND:
                self._targets = self._drawn_targets()
                self._chosen_at, self._seen = now, set()
            self._seen |= sensors
        return self._targets

    def _drawn_targets(self) -> list[int]:
        pool, draw = self._pool.copy(), self._rng.random
        return [pool.pop(int(draw() * len(pool))) for _ in range(self._count)]

    def _played(self, reading: Reading, lies: bool) -> Reading:
        tape, loop = self._tapes[reading.sensor], self.lie.kind is AttackKind.REPLAY
        distance, rate = tape.play((reading.distance, reading.rate), self._now, lies, loop)
        return reading._replace(distance=distance, rate=rate)

    def _lie_alone(self, reading: Reading, now: int) -> list[Reading]:
        sensor, stamp, distance = reading.sensor, reading.stamp_ns, reading.distance
        size, rng, copies, rate = self.lie.size, self._rng, 1, reading.rate or 0.0
        match self.lie.kind:
            case AttackKind.GAUSSIAN:
                distance += rng.gauss(0.0, size)
            case AttackKind.BIAS:
                distance += size
            case AttackKind.RAMP:
                distance, rate = distance + size * (now - self._began) / SECOND, rate + size
            case AttackKind.SCALE:
                distance, rate = distance * size, rate * size
            case AttackKind.FREEZE:
                distance, rate = self._frozen.setdefault(sensor, distance), 0.0
            case AttackKind.DROPOUT:
                copies = int(rng.random() >= size)
            case AttackKind.FLOOD:
                distance, copies = distance + FLOOD_BIAS, round(size)
            case AttackKind.INVALID:
                distance = rng.choice(INVALID_VALUES)
            case AttackKind.FALSE_STAMPS:
                stamp = rng.choice([0, -SECOND, *(stamp + nanoseconds(s) for s in STAMP_SHIFTS)])
            case AttackKind.GHOST:
                distance, rate = self._fusion.sensor_configs[sensor].reading(size), 0.0
            case AttackKind.HIDE:
                distance = math.inf
        told = None if reading.rate is None else rate
        return [reading._replace(stamp_ns=stamp, distance=distance, rate=told)] * copies

    def _lie_together(
        self, readings: Sequence[Reading], targets: list[int], lying: set[int]
    ) -> list[Reading]:
        sensors, gaps, attack = self._fusion.sensor_configs, self._gaps, self.lie
        for reading in readings:
            gaps.pop(reading.sensor, None)
            if math.isfinite(reading.distance):
                gaps[reading.sensor] = sensors[reading.sensor].gap(reading.distance)
        lies, pull = {}, 0.0
        if targets and attack.kind is AttackKind.WORST_CASE:
            lies = worst_lies(gaps, targets, self._fusion, attack.size)
            pull = -1.0 if attack.size < 0 else 1.0
        elif targets and attack.kind is AttackKind.BRAKE:
            phase = self.elapsed / attack.size % 1.0
            lies, pull = braking_lies(gaps, targets, self._fusion, phase), -1.0
        elif gaps:
            lies = dict.fromkeys(targets, sum(gaps.values()) / len(gaps) + attack.size)

        def told(reading: Reading) -> Reading:
            sensor, rate = sensors[reading.sensor], reading.rate
            rate = None if rate is None else rate + pull * (sensor.rate_bound or 0.0)
            return reading._replace(distance=sensor.reading(lies[reading.sensor]), rate=rate)

        return [told(r) if r.sensor in lying and lies else r for r in readings]
