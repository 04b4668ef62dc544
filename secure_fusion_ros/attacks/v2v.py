"""Attacks on the messages from the predecessor."""

import random
from collections import deque
from collections.abc import Sequence

from secure_fusion_ros.attacks.config import V2VAttack, V2VAttackKind
from secure_fusion_ros.attacks.tape import MAX_LENGTH, Tape
from secure_fusion_ros.cacc.signals import Signal, V2VMessage
from secure_fusion_ros.common.time import NEVER, SECOND, nanoseconds


class V2VAttacker:
    """Clean messages in, delivered messages out. The schedule is as for `SensorAttacker`."""

    def __init__(self, attack: V2VAttack, seed: int) -> None:
        self._rng = random.Random(f"v2v attack {seed}")
        self._origin = self._now = -NEVER
        self.is_active = False
        self.reconfigure(attack)

    def reconfigure(self, attack: V2VAttack) -> None:
        self.attack = attack
        self._tapes: list[Tape[float]] = [Tape(nanoseconds(attack.size)) for _ in Signal]
        self._held: deque[tuple[int, V2VMessage]] = deque(maxlen=MAX_LENGTH)
        self._frozen: float | None = None

    def corrupt(self, messages: Sequence[V2VMessage], now: int) -> Sequence[V2VMessage]:
        if now < self._now:
            self._origin = now
            self.reconfigure(self.attack)
        self._now = now
        attack = self.attack
        is_on = attack.is_on((now - self._origin) / SECOND)
        active = self.is_active = is_on and attack.kind is not V2VAttackKind.NONE
        if attack.kind is V2VAttackKind.NONE:
            return messages
        if attack.kind is V2VAttackKind.REPLAY:
            return [
                m._replace(value=self._tapes[m.signal].play(m.value, now, active, loop=True))
                for m in messages
            ]
        if not active:
            self._frozen = None
            self._held.clear()
            return messages
        if attack.kind is V2VAttackKind.LOSS:
            return [] if messages and self._rng.random() < attack.size else messages
        if attack.kind is V2VAttackKind.DELAY:
            self._held.extend((now + nanoseconds(attack.size), message) for message in messages)
            released = []
            while self._held and self._held[0][0] <= now:
                released.append(self._held.popleft()[1])
            return released
        return [message._replace(value=self._lie(message)) for message in messages]

    def _lie(self, message: V2VMessage) -> float:
        match self.attack.kind, message.signal:
            case V2VAttackKind.FREEZE_SPEED, Signal.SPEED:
                if self._frozen is None:
                    self._frozen = message.value
                return self._frozen
            case V2VAttackKind.FREEZE_SPEED, _:
                return 0.0
            case V2VAttackKind.SPEED_OFFSET, Signal.SPEED:
                return message.value + self.attack.size
            case V2VAttackKind.FEEDFORWARD, Signal.COMMAND:
                return self.attack.size
        return message.value
