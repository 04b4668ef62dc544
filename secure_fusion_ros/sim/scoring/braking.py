"""Braking that nothing called for.

A car is *in our way* if we would hit it while both keep their places across the road. It calls for
the sum of:

- the deceleration that matches its speed before the gap is down to that at rest;
- its own deceleration, if it is the nearest and within 4 s of us;
- the deceleration that restores the wanted gap in 3 s, up to 1 m/s². While we could not survive
  its full braking, this goes up to `limits.deceleration`. The wanted gap uses
  `acc_headway` unless honest V2V from the lead is there to be had.

Being above the set speed calls for what restores that in 3 s. The *allowance* is 1.5 times the most
that was called for from 2 s before to 1 s after, plus 1 m/s².

- Needless braking: more than the allowance. It counts anew after 1 s without any.
- Needless hard braking: the same, at 3 m/s² or more.
- Needless emergency: that mode begins while the allowance is under `limits.deceleration`.
- Needless stop: the mode `stop`, or standing for 3 s with 15 m of free road. Among other cars, the
  simulated driver then takes over for a moment.

The last three are *events*. With pauses of under 3 s they are one event, of the gravest kind.
"""

import math
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

from secure_fusion_ros.cacc.modes import Mode
from secure_fusion_ros.common.events import (
    EMERGENCY,
    HARD,
    HARD_BRAKING,
    STOP,
    Episodes,
    Event,
    braking_cause,
)
from secure_fusion_ros.common.numbers import clamp
from secure_fusion_ros.safety.kinematics import REST_SPEED
from secure_fusion_ros.sim.car import Car
from secure_fusion_ros.sim.observed import Observed
from secure_fusion_ros.sim.traffic.bodies import Body

MEMORY, PREVIEW = 2.0, 1.0
"""A reason to brake counts for so many s after it, and before it, since V2V announces braking."""
FACTOR, MARGIN = 1.5, 1.0
"""Braking is needless beyond FACTOR times what was called for, plus MARGIN m/s²."""
FOLLOWING = 4.0
"""We follow a car that is up to this many s ahead, and so may brake as it does."""
SETTLING_TIME = 3.0
"""The wanted gap and the set speed may be restored in so many s."""
SETTLING = 1.0
"""So many m/s² restore a gap that is short, but no danger."""
LEAST_ROOM = 0.1
"""In m. Keeps the deceleration finite inside the gap at rest."""
PAUSE = 1.0
"""Needless braking counts anew after so many s without any."""
FREE_ROAD, STANDING_TIME = 15.0, 3.0
"""With so many m of free road, standing for so many s is a needless stop."""


class _Sample(NamedTuple):
    time: float
    deceleration: float
    mode: str
    cause: tuple[str, float, float]
    """What `braking_cause` takes."""


class NeedlessBraking:
    """It judges each step `PREVIEW` late, since a car that is coming in is a reason to brake."""

    def __init__(self, car: Car, on_event: Callable[[Event], None]) -> None:
        self._car, self._config, self._episodes = car, car.follower.controller, Episodes(on_event)
        self._called_for: deque[tuple[float, float]] = deque()
        """Of the recent steps, those that no later one exceeds."""
        self._waiting: deque[_Sample] = deque()
        self._time, self._standing_since = 0.0, math.inf
        self._emergency_at = self._needless_at = -math.inf
        self._emergency_is_needless = False
        self.count, self.hardest = 0, 0.0
        """Of needless braking of any size."""

    @property
    def stands(self) -> bool:
        """Whether we have stood on a free road for a while."""
        return self._time - self._standing_since >= STANDING_TIME

    def add(self, time: float, seen: Observed, wanted_gap: float) -> None:
        """Call this in every step."""
        car, vehicle, self._time = self._car, self._car.vehicle, time
        to_set_speed = (vehicle.speed - self._config.set_speed) / SETTLING_TIME
        called_for = clamp(to_set_speed, 0.0, self._config.limits.deceleration)
        for body in car.in_our_way:
            called_for = max(called_for, self._calls_for(body, wanted_gap))
        while self._called_for and self._called_for[-1][1] <= called_for:
            self._called_for.pop()
        self._called_for.append((time, called_for))

        could_drive = car.gap > FREE_ROAD and self._config.set_speed > REST_SPEED
        stands = could_drive and vehicle.speed < REST_SPEED
        self._standing_since = min(self._standing_since, time) if stands else math.inf
        mode, reason = seen.mode, seen.cause
        if self.stands and mode != Mode.STOP.value:
            mode, reason = Mode.STOP.value, "it stands on a free road"
        deceleration = -vehicle.acceleration - max(vehicle.model.slope_deceleration, 0.0)
        self._waiting.append(_Sample(time, deceleration, mode, (reason, seen.fused, vehicle.speed)))
        while self._waiting[0].time <= time - PREVIEW:
            self._judge(self._waiting.popleft())

    def finish(self) -> None:
        while self._waiting:
            self._judge(self._waiting.popleft())
        self._episodes.finish()

    def _calls_for(self, body: Body, wanted_gap: float) -> float:
        """The deceleration, in m/s², that a car in our way gives reason for."""
        ours, config = self._car.body, self._config
        gap, closing = body.rear - ours.front, max(ours.speed - body.speed, 0.0)
        room = gap - config.gap_at_rest
        is_followed = body is self._car.lead and room < FOLLOWING * ours.speed
        braking = max(-body.acceleration, 0.0) if is_followed else 0.0
        shortfall = wanted_gap - (gap - closing * SETTLING_TIME)
        most = SETTLING if self._could_survive(gap, body) else config.limits.deceleration
        settling = clamp(2 * shortfall / SETTLING_TIME**2, 0.0, most)
        return braking + closing * closing / (2 * max(room, LEAST_ROOM)) + settling

    def _could_survive(self, gap: float, body: Body) -> bool:
        """Whether we could stop behind it if it braked fully, and we began `PREVIEW` later."""
        config, speed = self._config, self._car.body.speed
        ours = speed * PREVIEW + speed * speed / (2 * config.limits.emergency_deceleration)
        return gap + body.speed * body.speed / (2 * config.lead_deceleration) > ours

    def _judge(self, sample: _Sample) -> None:
        """An emergency is judged as it begins, since its own braking soon removes its reason."""
        time, deceleration, mode, cause = sample
        while self._called_for[0][0] < time - MEMORY:
            self._called_for.popleft()
        allowed = FACTOR * self._called_for[0][1] + MARGIN
        is_judged, kind = time - self._emergency_at <= MEMORY, ""
        if mode == Mode.EMERGENCY.value:
            self._emergency_at = time
            if not is_judged:
                self._emergency_is_needless = allowed < self._config.limits.deceleration
                kind = EMERGENCY if self._emergency_is_needless else ""
        elif mode == Mode.STOP.value:
            kind = STOP
        elif deceleration > allowed and deceleration >= HARD and not is_judged:
            kind = HARD_BRAKING
        if kind:
            self._episodes.add(Event(time, kind, braking_cause(*cause)))
        is_excused = time - self._emergency_at <= MEMORY and not self._emergency_is_needless
        if deceleration > allowed and not is_excused:
            self.count += time - self._needless_at > PAUSE
            self.hardest, self._needless_at = max(self.hardest, deceleration), time
