"""Stops, emergencies and hard braking that no car in our way called for."""

import math
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.cacc.modes import Mode
from secure_fusion_ros.common.events import EMERGENCY, HARD, HARD_BRAKING, STOP, Episodes, Event
from secure_fusion_ros.safety.kinematics import REST_SPEED
from secure_fusion_ros.sim.scoring.needless import FACTOR, LEAST_ROOM, MARGIN, MEMORY, PREVIEW
from secure_fusion_ros.sim.traffic.bodies import Body
from secure_fusion_ros.sim.traffic.world import TrafficWorld

FOLLOWING = 4.0
"""We follow a car that is up to this many s ahead, and so may brake as it does."""
SETTLING = 1.0
"""So many m/s² restore a gap that is too short."""
FREE_ROAD, STANDING_TIME = 15.0, 3.0
"""With so many m of free road, standing for so many s is a needless stop."""


class _Sample(NamedTuple):
    time: float
    deceleration: float
    mode: Mode
    reason: str


class NeedlessBraking:
    """It judges each step `PREVIEW` late, since a car that is coming in is a reason to brake."""

    def __init__(
        self, config: CaccConfig, world: TrafficWorld, on_event: Callable[[Event], None]
    ) -> None:
        self._config, self._world, self._episodes = config, world, Episodes(on_event)
        self._called_for: deque[tuple[float, float]] = deque()
        self._waiting: deque[_Sample] = deque()
        self._emergency_at, self._standing_since = -math.inf, math.inf

    @property
    def stands(self) -> bool:
        """Whether we have stood on a free road for a while."""
        return self._world.time - self._standing_since >= STANDING_TIME

    def add(self, mode: Mode, reason: str) -> None:
        """Call this in every step."""
        world, time = self._world, self._world.time
        self._called_for.append((time, max(map(self._calls_for, world.in_our_way), default=0.0)))
        could_drive = world.gap > FREE_ROAD and self._config.set_speed > REST_SPEED
        stands = could_drive and world.vehicle.speed < REST_SPEED
        self._standing_since = min(self._standing_since, time) if stands else math.inf
        if self.stands and mode is not Mode.STOP:
            mode, reason = Mode.STOP, "it stands on a free road"
        self._waiting.append(_Sample(time, -world.vehicle.acceleration, mode, reason))
        while self._waiting[0].time <= time - PREVIEW:
            self._judge(self._waiting.popleft())

    def finish(self) -> None:
        while self._waiting:
            self._judge(self._waiting.popleft())
        self._episodes.finish()

    def _calls_for(self, body: Body) -> float:
        """The deceleration, in m/s², that a car in our way gives reason for."""
        ours, config = self._world.ours, self._config
        room = body.rear - ours.front - config.gap_at_rest
        closing = max(ours.speed - body.speed, 0.0)
        braking = max(-body.acceleration, 0.0) if room < FOLLOWING * ours.speed else 0.0
        is_short = room - closing * MEMORY < config.acc_headway * ours.speed
        return braking + closing**2 / (2 * max(room, LEAST_ROOM)) + SETTLING * is_short

    def _judge(self, sample: _Sample) -> None:
        """An emergency is judged as it begins, since its own braking soon removes its reason."""
        time, deceleration, mode, reason = sample
        while self._called_for[0][0] < time - MEMORY:
            self._called_for.popleft()
        is_judged = time - self._emergency_at <= MEMORY
        if mode is Mode.EMERGENCY:
            self._emergency_at = time
        if mode is Mode.STOP:
            self._episodes.add(Event(time, STOP, reason))
        elif (mode is Mode.EMERGENCY or deceleration >= HARD) and not is_judged:
            allowed = FACTOR * max(value for _, value in self._called_for) + MARGIN
            if mode is Mode.EMERGENCY and allowed < self._config.limits.deceleration:
                self._episodes.add(Event(time, EMERGENCY, reason))
            elif mode is not Mode.EMERGENCY and allowed < deceleration:
                self._episodes.add(Event(time, HARD_BRAKING, reason))
