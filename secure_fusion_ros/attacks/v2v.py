"""Attacks on the V2V messages that one vehicle hears."""

import random
from collections import deque
from collections.abc import Sequence

from secure_fusion_ros.attacks.config import EFFECTS, ON_A_SHARED_CHANNEL, V2VAttack, V2VAttackKind
from secure_fusion_ros.attacks.plugged import RadioLiar
from secure_fusion_ros.attacks.senders import MadeUpSenders
from secure_fusion_ros.attacks.tape import MAX_LENGTH, Tape
from secure_fusion_ros.cacc.senders.beacon import Beacon, StampedBeacon
from secure_fusion_ros.cacc.signals import Signal, V2VMessage
from secure_fusion_ros.common.time import NEVER, SECOND, nanoseconds

Messages = Sequence[V2VMessage]
Beacons = Sequence[StampedBeacon]
PAUSES = 1 / 3
"""An erratic attack is honest for this share of the time, so that it is trusted again."""
_LIES = [kind for kind in V2VAttackKind if kind not in (V2VAttackKind.NONE, V2VAttackKind.ERRATIC)]
_SIGNED = (V2VAttackKind.SPEED_OFFSET, V2VAttackKind.FEEDFORWARD, *ON_A_SHARED_CHANNEL[:2])


class V2VAttacker:
    """Clean messages in, delivered messages out. The schedule is as for `SensorAttacker`."""

    def __init__(self, attack: V2VAttack, seed: int) -> None:
        self._rng = random.Random(f"v2v attack {seed}")
        self._origin = self._now = -NEVER
        self._lead: Beacon | None = None
        self.is_active = False
        self.reconfigure(attack)

    def reconfigure(self, attack: V2VAttack) -> None:
        self.attack, self._next_lie = attack, NEVER
        self._begin(V2VAttack() if attack.kind is V2VAttackKind.ERRATIC else attack)

    def _begin(self, lie: V2VAttack) -> None:
        self._lie, self._began = lie, self._now
        self._tapes: list[Tape[float]] = [Tape(nanoseconds(lie.size)) for _ in Signal]
        self._held: deque[tuple[int, Messages, Beacons]] = deque(maxlen=MAX_LENGTH)
        self._frozen: float | None = None
        self._made_up = MadeUpSenders(lie, self._rng) if lie.kind in ON_A_SHARED_CHANNEL else None
        self._liar = lie.plugin and RadioLiar(lie.plugin, lie.size, self._rng)

    def corrupt(
        self, messages: Messages, beacons: Beacons, lead: Beacon | None, now: int
    ) -> tuple[Messages, Beacons]:
        """`lead` is the truth about the lead, whenever there is news of it."""
        self._follow_schedule(now)
        if lead and self._lead and lead.sender != self._lead.sender:
            self._frozen = None
        self._lead, kind = lead or self._lead, self._lie.kind
        if not self.is_active:
            self._frozen, self._began = None, now
            self._held.clear()
            if kind is not V2VAttackKind.REPLAY:  # That one records meanwhile.
                return messages, beacons
        elapsed = (now - self._began) / SECOND
        if liar := self._liar:
            messages = list(liar.messages(messages, elapsed))
            return messages, list(liar.beacons(beacons, self._lead, elapsed))
        if kind is V2VAttackKind.LOSS:
            is_lost = bool(messages) and self._rng.random() < self._lie.size
            kept = [each for each in beacons if self._rng.random() >= self._lie.size]
            return () if is_lost else messages, kept
        if kind is V2VAttackKind.DELAY:
            return self._delayed(messages, beacons, now)
        if self._made_up:
            made_up = self._made_up.beacons(lead, elapsed) if lead else ()
            return messages, [*beacons, *(StampedBeacon(each, now) for each in made_up)]
        messages = [each._replace(value=self._told(each.signal, each.value)) for each in messages]
        return messages, [each._replace(beacon=self._falsified(each.beacon)) for each in beacons]

    def _follow_schedule(self, now: int) -> None:
        has_gone_back, self._now, attack = now < self._now, now, self.attack
        if has_gone_back:
            self._origin = now
            self.reconfigure(attack)
        if attack.kind is V2VAttackKind.ERRATIC and now >= self._next_lie:
            self._next_lie = now + nanoseconds(self._rng.expovariate(1 / attack.size))
            self._begin(V2VAttack() if self._rng.random() < PAUSES else self._drawn_lie())
        is_on = attack.is_on((now - self._origin) / SECOND)
        self.is_active = is_on and not self._lie.is_none

    def _drawn_lie(self) -> V2VAttack:
        kind = self._rng.choice(_LIES)
        size = (EFFECTS[kind][0] or 0.0) * self._rng.uniform(0.1, 1.0)
        return V2VAttack(kind, size * self._rng.choice((-1, 1)) if kind in _SIGNED else size)

    def _delayed(self, messages: Messages, beacons: Beacons, now: int) -> tuple[Messages, Beacons]:
        if messages or beacons:
            self._held.append((now + nanoseconds(self._lie.size), messages, beacons))
        due = []
        while self._held and self._held[0][0] <= now:
            due.append(self._held.popleft())
        return [m for each in due for m in each[1]], [b for each in due for b in each[2]]

    def _falsified(self, beacon: Beacon) -> Beacon:
        if not (self._lead and beacon.sender == self._lead.sender):
            return beacon
        return beacon._replace(
            command=self._told(Signal.COMMAND, beacon.wanted_acceleration),
            acceleration=self._told(Signal.ACCELERATION, beacon.acceleration),
            speed=self._told(Signal.SPEED, beacon.speed),
        )

    def _told(self, signal: Signal, value: float) -> float:
        match self._lie.kind, signal:
            case V2VAttackKind.REPLAY, _:
                return self._tapes[signal].play(value, self._now, self.is_active, loop=True)
            case V2VAttackKind.FREEZE_SPEED, Signal.SPEED:
                if self._frozen is None:
                    self._frozen = value
                return self._frozen
            case V2VAttackKind.FREEZE_SPEED, _:
                return 0.0
            case V2VAttackKind.SPEED_OFFSET, Signal.SPEED:
                return value + self._lie.size
            case V2VAttackKind.FEEDFORWARD, Signal.COMMAND:
                return self._lie.size
        return value
