"""The way of packets to one receiver: some are lost, and the rest are late and noisy."""

import random
from collections import deque
from typing import NamedTuple

from secure_fusion_ros.common.time import nanoseconds
from secure_fusion_ros.sim.radio.config import RadioModel


class Packet(NamedTuple):
    """What a vehicle says of its motion, in the order of `Signal`."""

    command: float
    acceleration: float
    speed: float


class Link:
    def __init__(self, model: RadioModel, rng: random.Random) -> None:
        self._model, self._draw = model, rng.random
        self._delay_ns = nanoseconds(model.delay)
        self._in_the_air: deque[tuple[int, Packet, object]] = deque()

    def send(self, packet: Packet, now: int, rest: object = None) -> None:
        """`rest` travels with it unchanged."""
        model, draw = self._model, self._draw
        if draw() < model.loss:
            return
        command = packet.command + model.noise * (2.0 * draw() - 1.0)
        speed = packet.speed + model.noise * (2.0 * draw() - 1.0)
        self._in_the_air.append((now, Packet(command, packet.acceleration, speed), rest))

    def receive(self, now: int) -> list[tuple[int, Packet, object]]:
        """Each with the time at which it was sent."""
        arrived = []
        while self._in_the_air and self._in_the_air[0][0] + self._delay_ns <= now:
            arrived.append(self._in_the_air.popleft())
        return arrived
