"""What can happen to the fusion's messages on their way to the controller."""

import heapq
import random
from dataclasses import dataclass
from itertools import count
from typing import Generic, TypeVar

from secure_fusion_ros.common.time import nanoseconds
from secure_fusion_ros.parameters.groups import Group, parameter

M = TypeVar("M")


@dataclass(frozen=True)
class TransportModel(Group):
    """From the fusion to the controller. Only `simulate` takes other values than the defaults."""

    single_topics: bool = parameter(
        False, "True: the controller gets the gap and its bounds, and not `fused/objects`."
    )
    loss: float = parameter(0.0, "Share of messages that are lost.", minimum=0, maximum=1)
    jitter: float = parameter(
        0.0, "Each is late by up to this, which also reorders them.", "s", minimum=0, maximum=5
    )


class Transport(Generic[M]):
    def __init__(self, model: TransportModel, rng: random.Random) -> None:
        self._model, self._rng, self._order = model, rng, count()
        self._on_the_way: list[tuple[int, int, M]] = []

    def send(self, message: M, now: int) -> None:
        if self._rng.random() >= self._model.loss:
            arrival = now + nanoseconds(self._rng.uniform(0.0, self._model.jitter))
            heapq.heappush(self._on_the_way, (arrival, next(self._order), message))

    def receive(self, now: int) -> list[M]:
        arrived = []
        while self._on_the_way and self._on_the_way[0][0] <= now:
            arrived.append(heapq.heappop(self._on_the_way)[2])
        return arrived
