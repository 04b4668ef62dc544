"""From a stream of results to incidents: which sensor, when, how much, and of what kind.

An incident has a `sensor`, a `start` and an `end` in seconds since `start_time`, a mean error
`size` and a `peak` in metres, and a `kind`. Up to 500 of each kind are listed, and all are counted.

- `attack`: the sensor's health became `attacked`; or most results had a conflict; or the alarm
  stayed on, with more conflicts than spikes cause. It is `injected`, or else has the
  `innocent_explanations` that fit. If it has no `sensor`, `in_turn` names those that were outvoted,
  as under a moving attack.
- `spikes`: outvoted, but for less than about `health_time`, or in a minority of samples.
- `lost`, `clutter`: a list lacks a standing lead, or has a false object that proves no lie.
- `silent`, `invalid`: no reading, or no usable one.
- `no gap`: the fusion gave NaN.
"""

import math
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from secure_fusion_ros.common.time import SECOND
from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.fusion.detection.health import MAX_WEIGHT, Health, Record
from secure_fusion_ros.fusion.result import Fused

ATTACK, SPIKES, SILENT, INVALID, NO_GAP = "attack", "spikes", "silent", "invalid", "no gap"
LOST, CLUTTER = "lost", "clutter"
MAX_LISTED = 500
"""Of each kind; the rest are only counted."""
SPIKY_SHARE = 0.2
"""Spikes put a conflict into less than this share of the results. Honest sonars reach 0.16."""
TAKES_PART = 0.05
"""A sensor took part in such an attack if it was outvoted in this share of the conflicts."""
_STATES = {
    Health.STALE: SILENT,
    Health.NEVER_HEARD: SILENT,
    Health.INVALID: INVALID,
    Health.LOST: LOST,
    Health.CLUTTER: CLUTTER,
}
"""Those that are an incident, and no accusation."""


@dataclass
class _Episode:
    kind: str
    start: int
    end: int
    samples: int = 0
    sized: int = 0
    total: float = 0.0
    peak: float = 0.0
    blamed: set[int] = field(default_factory=set)
    """Of conflicts: the sensors whose own incidents tell of them."""
    outvoted: Counter[int] = field(default_factory=Counter)
    """Of conflicts: how often each sensor was outvoted, while none was `attacked`."""


class Incidents:
    """Samples of one kind and sensor make one incident while they are under `health_time` apart.

    Outvoted readings are an attack if the sensor's health says so, and else spikes. A liar that
    moves from sensor to sensor spoils no one's health, so the conflicts are also judged together.
    """

    def __init__(self, config: FusionConfig, started: int) -> None:
        self._config, self._started = config, started
        self._previous = self._now = started
        self._pause = config.health_time * SECOND
        self._open: dict[tuple[int | None, str], _Episode] = {}
        self._conflicts = Record()
        self._surplus = 0.0
        """Of the present alarm's conflicts over `SPIKY_SHARE`, in units of `health_time`.

        At 1 it is an attack, so sparse conflicts never convict sooner than steady ones do."""
        self._listed: list[tuple[int | None, _Episode]] = []
        self.counts: Counter[str] = Counter()

    def add(self, now: int, fused: Fused) -> None:
        self._previous, self._now = self._now, now
        if now - self._previous > self._pause:
            for (_, kind), episode in self._open.items():
                if kind in (SILENT, NO_GAP) and episode.end == self._previous:
                    episode.end = now  # A total silence gives no results while it lasts.
        # Sensors at different rates are not all there when a recording begins.
        starting = Health.NEVER_HEARD in fused.health and now < self._started + self._pause
        for sensor, state in enumerate(fused.health):
            if fused.isolated[sensor]:
                episode = self._note(sensor, SPIKES, now, fused.readings[sensor] - fused.distance)
                if state is Health.ATTACKED:
                    episode.kind = ATTACK
                    self._absorb_clutter(sensor, episode)
            elif state in _STATES and not (starting and state is Health.NEVER_HEARD):
                self._note(sensor, _STATES[state], now)
        if math.isnan(fused.distance) and not starting:
            self._note(None, NO_GAP, now)
        self._judge_conflicts(now, fused)

    def _judge_conflicts(self, now: int, fused: Fused) -> None:
        self._conflicts.add(now, fused.violation, fused.violation, self._config.health_time)
        weight = min((now - self._previous) / self._pause, MAX_WEIGHT)
        surplus = self._surplus + (fused.violation - SPIKY_SHARE) * weight
        self._surplus = max(surplus, 0.0) if fused.detected else 0.0
        if not fused.violation:
            return
        episode = self._note(None, "", now)
        if attacked := {i for i, state in enumerate(fused.health) if state is Health.ATTACKED}:
            episode.blamed |= attacked
        else:
            episode.outvoted.update(i for i, isolated in enumerate(fused.isolated) if isolated)
        if self._conflicts.state is Health.ATTACKED or self._surplus > 1.0:
            episode.kind = ATTACK

    def _in_turn(self, conflicts: _Episode) -> list[int]:
        """One alone is not named, as a liar can side with another's spikes to get it outvoted."""
        least = max(TAKES_PART * conflicts.outvoted.total(), self._config.alarm_samples)
        outvoted = sorted(sensor for sensor, count in conflicts.outvoted.items() if count >= least)
        return outvoted if len(outvoted) > 1 else []

    def _absorb_clutter(self, sensor: int, attack: _Episode) -> None:
        """A false object is clutter until it has lasted. If it does, that was the attack."""
        clutter = self._open.get((sensor, CLUTTER))
        if clutter and attack.start - clutter.start <= self._pause:
            attack.start = min(attack.start, clutter.start)
            del self._open[sensor, CLUTTER]

    def _note(self, sensor: int | None, kind: str, now: int, size: float = math.nan) -> _Episode:
        episode = self._open.get((sensor, kind))
        # In a slow log, samples are further apart than the pause.
        if episode is None or (now - episode.end > self._pause and episode.end != self._previous):
            self._close(sensor, kind)
            episode = self._open[sensor, kind] = _Episode(kind, now, now)
        episode.end, episode.samples = now, episode.samples + 1
        if math.isfinite(size):
            episode.sized, episode.total = episode.sized + 1, episode.total + size
            episode.peak = max(episode.peak, size, key=abs)
        return episode

    def _close(self, sensor: int | None, kind: str) -> None:
        episode = self._open.pop((sensor, kind), None)
        if episode is None or not episode.kind:
            return
        if episode.blamed and episode.blamed.issuperset(self._in_turn(episode)):
            return
        self.counts[episode.kind] += 1
        if self.counts[episode.kind] <= MAX_LISTED:
            self._listed.append((sensor, episode))

    def finish(self) -> list[dict[str, Any]]:
        """Times are seconds since the first result; `size` is the mean error, in m."""
        for key in list(self._open):
            self._close(*key)
        listed = sorted(self._listed, key=lambda entry: entry[1].start)
        return [self._described(*entry) for entry in listed]

    def _described(self, sensor: int | None, episode: _Episode) -> dict[str, Any]:
        names = self._config.sensors
        incident = {
            "sensor": None if sensor is None else names[sensor],
            "kind": episode.kind,
            "start": (episode.start - self._started) / SECOND,
            "end": (episode.end - self._started) / SECOND,
            "size": episode.total / episode.sized if episode.sized else None,
            "peak": episode.peak if episode.sized else None,
            "samples": episode.samples,
        }
        if sensor is None and episode.kind == ATTACK:
            return incident | {"in_turn": [names[liar] for liar in self._in_turn(episode)]}
        return incident
