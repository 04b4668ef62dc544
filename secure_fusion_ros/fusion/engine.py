"""The fusion as the node, the simulator and the replay all run it."""

import math
import random

from secure_fusion_ros.common.time import NEVER, SECOND, nanoseconds
from secure_fusion_ros.fusion.channel import Channel
from secure_fusion_ros.fusion.config import FusionConfig, Method, Rules
from secure_fusion_ros.fusion.health import Health
from secure_fusion_ros.fusion.intervals import Interval, touches
from secure_fusion_ros.fusion.readings import Kind, Reading
from secure_fusion_ros.fusion.result import Fused, Status
from secure_fusion_ros.fusion.rounds import Rounds
from secure_fusion_ros.fusion.tracking import Tracker
from secure_fusion_ros.fusion.vote import Vote

_UNKNOWN = (math.nan, math.nan)


class SecureFusion:
    """Readings in, one `Fused` out for each round of them.

    `now` is the caller's clock in nanoseconds. When it goes backwards, as in a looping bag, the
    fusion starts afresh; no stamp can cause that.

    >>> fusion = SecureFusion(FusionConfig.load({"sensors": ["a", "b", "c"]}))
    >>> for sensor, distance in enumerate([20.0, 35.0, 20.5]):
    ...     fusion.add(Reading(sensor, 1000, distance), now=1000)
    >>> fusion.poll(now=1000).distance
    20.25
    """

    def __init__(self, config: FusionConfig) -> None:
        self.config = config
        self._restart(NEVER)
        self._now = -NEVER  # Makes the first call look like a jump back.

    def reconfigure(self, config: FusionConfig) -> None:
        """Take over new values of the parameters that are `changeable`."""
        self.config = config
        self._quorum, self._has_bounds = config.quorum, config.has_bounds
        self.tracker = Tracker(config) if config.method is Method.TRACKING else None
        for channel, sensor in zip(self.channels, config.sensor_configs, strict=True):
            channel.configure(sensor)

    def _restart(self, now: int) -> None:
        config = self.config
        self.channels = [Channel(sensor) for sensor in config.sensor_configs]
        self.reconfigure(config)
        patience = max(channel.timeout_ns for channel in self.channels)
        self._rounds = Rounds(len(self.channels), nanoseconds(config.max_wait), now + patience)
        self._rng = random.Random(config.seed)
        self._clean_samples, self._speakers = math.inf, 0
        self._last_bounds, self._last_bounds_time = _UNKNOWN, now

    def _set_clock(self, now: int) -> None:
        if now < self._now:
            self._restart(now)
        self._now = now

    def add(self, reading: Reading, now: int) -> None:
        if now != self._now:
            self._set_clock(now)
        channel = self.channels[reading.sensor]
        previous = channel.time
        channel.accept(reading, now)
        self._rounds.arrived(reading.sensor, channel.time, previous, now)

    def add_range_rate(self, rate: float, stamp_ns: int, now: int) -> None:
        """Give `tracking` a measurement of d(gap)/dt, in m/s."""
        self._set_clock(now)
        if self.tracker:
            self.tracker.add_rate(rate, stamp_ns, now)

    @property
    def deadline(self) -> int:
        """When `poll` will give a result even if nothing more is added.

        Through a silence it moves on by 0.1 s with each result, for as long as the caller polls.
        """
        return self._rounds.deadline

    def poll(self, now: int) -> Fused | None:
        """The result, if a round has ended. Call it after adding readings, and as time passes."""
        if now != self._now:
            self._set_clock(now)
        return self.fuse(now) if self._rounds.is_due(now) else None

    def fuse(self, now: int) -> Fused:
        """End the round at once."""
        if now != self._now:
            self._set_clock(now)
        time = self._close_round(now)
        voters, vote, readings, health = self._collect(time, now)
        distance, bounds, pieces, status = self._estimate(vote, time)
        violation, isolated = self._judge(vote, pieces, voters, health)
        if distance < 0.0 and distance != -math.inf:
            distance = 0.0
        lower, upper = bounds
        detected = self._clean_samples < self.config.detection_window
        lower = 0.0 if lower < 0.0 else lower
        return Fused(
            time, distance, lower, upper, status, violation, detected, isolated, health, readings
        )

    def _close_round(self, now: int) -> int:
        """Start the next round, and give the instant that this one describes."""
        times, expiries, live = [], [], 0
        for index, channel in enumerate(self.channels):
            expiry = channel.time + channel.timeout_ns + 1
            if expiry > now:
                times.append(channel.time)
                expiries.append(expiry)
                live |= 1 << index
        tolerated = len(self.channels) - self._quorum
        time = max(times) if len(times) > tolerated else now
        if time > now:  # Only more than q sensors together can date the result ahead of our clock.
            time = max(now, sorted(times)[-tolerated - 1])
        expiry = sorted(expiries)[-self._quorum] if len(expiries) >= self._quorum else now
        self._rounds.close(time, now, live, expiry)
        return time

    def _collect(self, time: int, now: int) -> tuple[list[int], Vote, list[float], list[Health]]:
        """The sensors that have a usable claim, their vote, and each sensor's reading and state."""
        ageing = self.config.max_range_rate / SECOND
        voters, claims, bounds, readings, health = [], [], [], [], []
        for index, channel in enumerate(self.channels):
            claim = channel.claim
            _, low, high, rounding = claim
            reading, state = math.nan, Health.OK
            if now - channel.time > channel.timeout_ns:
                state = Health.STALE if channel.count else Health.NEVER_HEARD
            elif low != low:
                state = Health.INVALID
            else:
                voters.append(index)
                claims.append(claim)
                noise = channel.config.noise_bound or 0.0
                bounds.append(noise + rounding + ageing * abs(time - channel.time))
                reading = high
                if low != high or low == math.inf:
                    reading, state = (high if high == math.inf else low), Health.OUT_OF_SPAN
            readings.append(reading)
            health.append(state)
        vote = Vote(claims, bounds if self._has_bounds else None, self._quorum)
        return voters, vote, readings, health

    def _estimate(self, vote: Vote, time: int) -> tuple[float, Interval, list[Interval], Status]:
        """The gap, its bounds, the gaps to judge the readings by, and the status."""
        method, tracker = self.config.method, self.tracker
        distance, pieces = vote.estimate(method), vote.pieces
        missing = len(vote.claims) < len(self.channels)
        if distance != distance:
            if tracker and missing:
                distance = tracker.bridge(time)
            if distance == distance:
                return distance, self._bridged_bounds(time), [], Status.BRIDGED
            too_few = len(vote.claims) < self._quorum
            return distance, _UNKNOWN, [], Status.TOO_FEW if too_few else Status.NO_AGREEMENT

        bounds = (pieces[0][0], pieces[-1][1]) if pieces and method is not Method.MEAN else _UNKNOWN
        if tracker and (vote.ambiguous or math.isinf(distance)):
            tracker.forget()
        elif tracker:
            self._last_bounds, self._last_bounds_time = bounds, time
            pieces = tracker.narrow(time, pieces)
            hull = (pieces[0][0], pieces[-1][1])
            agreeing = [
                claim.low
                for claim, interval in zip(vote.claims, vote.intervals, strict=True)
                if claim.kind is Kind.DISTANCE and touches(interval, pieces)
            ]
            distance = tracker.estimate(hull, agreeing, max(vote.bounds))
            if self.config.range_rate.trusted:
                bounds = hull
        if vote.ambiguous:
            return distance, bounds, pieces, Status.AMBIGUOUS
        reduced = missing or (vote.abstains and distance != math.inf)
        return distance, bounds, pieces, Status.REDUCED if reduced else Status.OK

    def _bridged_bounds(self, time: int) -> Interval:
        tracker = self.tracker
        if self.config.range_rate.trusted and tracker and not tracker.distrusts_rate(time):
            return tracker.interval or _UNKNOWN
        growth = self.config.max_range_rate * abs(time - self._last_bounds_time) / SECOND
        return self._last_bounds[0] - growth, self._last_bounds[1] + growth

    def _judge(
        self, vote: Vote, pieces: list[Interval], voters: list[int], health: list[Health]
    ) -> tuple[bool, list[bool]]:
        """Detect and isolate, and bring the alarm and `health` up to date."""
        isolated = [False] * len(self.channels)
        if not self._has_bounds:
            return False, isolated
        if self.config.rules is Rules.PAPER:
            violation, flags = vote.by_paper(self._rng)
            proofs = flags
        else:
            violation = vote.conflicts()
            proofs = vote.outvoted(vote.pieces if violation else [])
            flags = proofs if pieces == vote.pieces else vote.outvoted(pieces)
            violation = violation or True in flags

        health_time, position = self.config.health_time, 0
        for index, channel in enumerate(self.channels):
            if position < len(voters) and voters[position] == index:
                flag, proof = flags[position], proofs[position]
                position += 1
            elif health[index] is Health.INVALID and channel.claim.kind is Kind.IMPOSSIBLE:
                flag = proof = violation = True
            else:
                continue
            isolated[index] = flag
            if channel.is_new:
                channel.is_new = False
                self._speakers |= 1 << index
                if pieces or flag:  # Without a quorum, nothing speaks for a reading either.
                    channel.record.add(self._now, flag, proof, health_time)
            if channel.record.state is not Health.OK:
                health[index] = channel.record.state
            elif flag and health[index] is Health.OUT_OF_SPAN:
                health[index] = Health.OK

        # A clean sample counts only once an honest sensor has had a part in it, so that a flood
        # cannot flush the window.
        if violation:
            self._clean_samples, self._speakers = 0, 0
        elif self._speakers.bit_count() > len(self.channels) - self._quorum:
            self._clean_samples, self._speakers = self._clean_samples + 1, 0
        return violation, isolated
