"""The radio link from one vehicle to its follower."""

import random
from collections import deque
from dataclasses import dataclass

from secure_fusion_ros.cacc.signals import Signal, V2VMessage
from secure_fusion_ros.common.time import nanoseconds
from secure_fusion_ros.parameters.groups import Group, parameter
from secure_fusion_ros.sim.sensors import Metronome


@dataclass(frozen=True)
class LinkModel(Group):
    rate: float | None = parameter(
        None, "Packets per second. Unset: one a step.", "Hz", minimum=0.1
    )
    delay: float = parameter(0.0, "Never less than one step.", "s", minimum=0, maximum=10)
    loss: float = parameter(0.0, "Share of packets that are lost.", minimum=0, maximum=1)
    noise: float = parameter(
        0.0, "Bound of uniform noise on command and speed.", "m/s², m/s", minimum=0, maximum=10
    )


class Link:
    def __init__(self, model: LinkModel, rng: random.Random) -> None:
        self._model, self._rng = model, rng
        self._metronome = Metronome(model.rate)
        self._delay_ns = nanoseconds(model.delay)
        self._in_the_air: deque[tuple[int, list[V2VMessage]]] = deque()

    def send(self, packet: tuple[float, float, float] | None, now: int) -> None:
        """Call this at every step, with what the sender has to say, by `Signal`."""
        model, draw = self._model, self._rng.random
        if not self._metronome.ticks(now) or packet is None or draw() < model.loss:
            return
        command, acceleration, speed = packet
        messages = [
            V2VMessage(Signal.COMMAND, now, command + model.noise * (2.0 * draw() - 1.0)),
            V2VMessage(Signal.ACCELERATION, now, acceleration),
            V2VMessage(Signal.SPEED, now, speed + model.noise * (2.0 * draw() - 1.0)),
        ]
        self._in_the_air.append((now + self._delay_ns, messages))

    def receive(self, now: int) -> list[V2VMessage]:
        in_the_air = self._in_the_air
        return in_the_air.popleft()[1] if in_the_air and in_the_air[0][0] <= now else []
