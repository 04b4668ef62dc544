"""All that the fusion remembers of one sensor. Nothing a sensor sends reaches another's channel."""

import math
from collections import deque
from typing import NamedTuple

from secure_fusion_ros.common.stamps import StampJudge
from secure_fusion_ros.common.time import NEVER, SECOND, nanoseconds
from secure_fusion_ros.fusion.detection.health import Health, Record
from secure_fusion_ros.fusion.inputs.config import SensorConfig, mounted
from secure_fusion_ros.fusion.motion import Drift, Motion
from secure_fusion_ros.fusion.readings import ROUNDING, Claim, Kind, Reading, interpret
from secure_fusion_ros.fusion.vote import Ballot
from secure_fusion_ros.safety.intervals import EVERYTHING, Interval

KEPT = 512
"""Readings of one sensor: half a second at 1,000 Hz."""
AGE_TIME = 10.0
"""A sensor's usual age is its mean over about this many s."""
_ANYTHING = Claim(Kind.BEYOND, *EVERYTHING)


class Said(NamedTuple):
    time: int
    claim: Claim


class Channel:
    """Holds one claim, so that a sensor has one vote at any rate.

    "No target" may be a miss. It replaces the held claim only once the sensor has kept to it for
    `miss_time`, and then it is known to be true only of when it was first said.
    """

    def __init__(self, index: int, config: SensorConfig) -> None:
        self.index, self.config = index, config
        self.stamps = StampJudge()
        self.record = Record()
        self.time = NEVER
        """When the last reading was measured."""
        self.stamp = NEVER
        """The time that it came with, or else that of its arrival."""
        self.reading = math.nan
        """Its distance, as in `Fused.readings`."""
        self.count, self.has_list = 0, False
        self.is_new = False
        """Whether the held claim has yet to be judged."""
        self.usual_age = 0.0
        """Of a reading when the next one comes, in s."""
        self.clear_since = NEVER
        """When its present "no target" could no longer be a miss."""
        self._held = deque([Said(NEVER, Claim(Kind.INVALID))], maxlen=KEPT)
        self._unconfirmed: deque[Said] = deque()
        self._intervals = 0

    @property
    def held(self) -> Said:
        return self._held[-1]

    @property
    def claim(self) -> Claim:
        return self._held[-1].claim

    @property
    def expiry(self) -> int:
        """When the last reading turns stale."""
        return self.stamp + nanoseconds(self.config.timeout) + 1

    def accept(self, reading: Reading, now: int) -> None:
        """Take `reading`, even if its stamp is older: a false stamp must not outlast its attack."""
        follows_on, self.has_list = self._arrive(reading.stamp_ns, now), False
        if reading.mount and reading.mount != self.config.mount:
            self.config = mounted(self.config, reading.mount)
        said = Said(self.time, interpret(reading, self.config))
        self.reading = said.claim.value
        if said.claim.kind is Kind.BEYOND and self.config.longest_miss:
            self._await_confirmation(said, follows_on)
        else:
            self._replace(said)

    def accept_list(self, stamp_ns: int, now: int) -> None:
        """Its objects go to the sensor's tracks. By itself, a list rules out no gap."""
        self._arrive(stamp_ns, now)
        self._replace(Said(self.time, _ANYTHING))
        self.reading, self.has_list = math.inf, True

    def _arrive(self, stamp_ns: int, now: int) -> bool:
        """Gives whether the message follows on from the last."""
        was_live, before = now < self.expiry, self.time
        self.count += 1
        self.stamp = self.stamps.time_of(stamp_ns, now) if self.config.use_stamp else now
        self.time = self.stamp - nanoseconds(self.config.latency)
        if was_live:
            self._learn_age(max(now - before, 0) / SECOND, (self.time - before) / SECOND)
        return was_live and self.time >= before

    def _replace(self, said: Said) -> None:
        self._unconfirmed.clear()
        self._hold(said)
        self.clear_since = NEVER

    def _hold(self, said: Said) -> None:
        self._held.append(said)
        self.is_new = True

    def _await_confirmation(self, said: Said, follows_on: bool) -> None:
        if not follows_on or math.isnan(self.claim.low):  # There is nothing to go on with.
            self._replace(Said(said.time, _ANYTHING))
        waiting, longest = self._unconfirmed, nanoseconds(self.config.longest_miss)
        if not waiting or said.time - waiting[-1].time >= longest / KEPT:  # A flood is thinned.
            waiting.append(said)
        while waiting and said.time - waiting[0].time >= longest:
            self._hold(waiting.popleft())
            self.clear_since = said.time if self.clear_since == NEVER else self.clear_since

    def _learn_age(self, age: float, period: float) -> None:
        self._intervals += 1
        weight = max(1 / self._intervals, min(period / AGE_TIME, 1.0))
        self.usual_age += weight * (age - self.usual_age)

    def held_at(self, time: int) -> Said | None:
        """The last claim that was measured no later than `time`."""
        return next((said for said in reversed(self._held) if said.time <= time), None)

    def availability(self, now: int) -> Health:
        """What the held claim is good for, before any vote on it."""
        if self.expiry <= now:
            return Health.STALE if self.count else Health.NEVER_HEARD
        if math.isnan(self.claim.low):
            return Health.INVALID
        return Health.OK if self.claim.kind is Kind.DISTANCE else Health.OUT_OF_SPAN

    def ballot(self, said: Said, time: int, motion: Motion, drift: Drift | None = None) -> Ballot:
        """A claim as a vote on the gap at `time`.

        One with a rate is carried there by that rate, which is right if the sensor is honest.
        Another is carried by `drift`, or by what `motion` allows.
        """
        claim, fraction = said.claim, self.config.noise_fraction
        if math.isnan(claim.rate):
            (shift, slack), rates = drift or motion.drift(said.time, time), EVERYTHING
        else:
            error = (self.config.rate_bound or 0.0) + ROUNDING * (abs(claim.rate) + 1.0)
            (shift, slack), rates = motion.carried(claim.rate, error, (time - said.time) / SECOND)
        low, high = self.config.gaps_for(claim.low - claim.rounding, claim.high + claim.rounding)
        return Ballot(
            sensor=self.index,
            claim=claim,
            time=said.time,
            is_new=self.is_new and said.time == self.held.time,
            value=claim.low + shift,
            interval=(low + shift - slack, high + shift + slack),
            bound=(self.config.noise_bound or 0.0) + claim.rounding + slack,
            fraction=fraction,
            rates=rates,
        )

    def is_blind_to(self, gaps: Interval) -> bool:
        """Whether the gap may be where this sensor reads anything, as sonars and infrared do."""
        config, (low, high) = self.config, gaps
        beyond = config.max_range is not None and config.gap(config.max_range) < high < math.inf
        # A blind zone that only its own messages claim gets no benefit of the doubt.
        gap = (low + high) / 2 if config.min_range is None else low
        return self.claim.kind is Kind.DISTANCE and (beyond or gap < self.claim.blind_below)
