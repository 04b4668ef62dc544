"""The fusion as the node, the simulator and the replay all run it."""

from math import inf, nan

from secure_fusion_ros.common.time import NEVER, SECOND, nanoseconds
from secure_fusion_ros.fusion.channel import Channel
from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.fusion.estimator import Estimator
from secure_fusion_ros.fusion.health import OK, Health
from secure_fusion_ros.fusion.judge import Judge
from secure_fusion_ros.fusion.readings import DISTANCE, Reading
from secure_fusion_ros.fusion.result import Fused
from secure_fusion_ros.fusion.rounds import Rounds
from secure_fusion_ros.fusion.vote import Vote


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
        self._quorum, self._tolerated = config.quorum, config.tolerated
        self._has_bounds, self._ageing = config.has_bounds, config.max_range_rate / SECOND
        self.estimator = Estimator(config)
        self._judge.configure(config)
        for channel, sensor in zip(self.channels, config.sensor_configs, strict=True):
            channel.configure(sensor)

    def _restart(self, now: int) -> None:
        config = self.config
        self.channels = [Channel(*sensor) for sensor in enumerate(config.sensor_configs)]
        self._judge = Judge(config, self.channels)
        self.reconfigure(config)
        patience = max(channel.timeout_ns for channel in self.channels)
        self._rounds = Rounds(len(self.channels), nanoseconds(config.max_wait), now + patience)

    def add(self, reading: Reading, now: int) -> None:
        # Each entry point checks the clock itself: a helper's calls slow a replay measurably.
        if now < self._now:
            self._restart(now)
        self._now = now
        channel = self.channels[reading.sensor]
        previous = channel.time
        channel.accept(reading, now)
        self._rounds.arrived(channel.bit, channel.time, previous, now)

    def add_range_rate(self, rate: float, stamp_ns: int, now: int) -> None:
        """Give `tracking` a measurement of d(gap)/dt, in m/s."""
        if now < self._now:
            self._restart(now)
        self._now = now
        if tracker := self.estimator.tracker:
            tracker.add_rate(rate, stamp_ns, now)

    @property
    def deadline(self) -> int:
        """When `poll` will give a result even if nothing more is added.

        Through a silence it moves on by 0.1 s with each result, for as long as the caller polls.
        """
        return self._rounds.deadline

    def poll(self, now: int) -> Fused | None:
        """The result, if a round has ended. Call it after adding readings, and as time passes."""
        if now < self._now:
            self._restart(now)
        self._now = now
        return self.fuse(now) if now >= self._rounds.deadline or not self._rounds.awaited else None

    def fuse(self, now: int) -> Fused:
        """End the round at once."""
        if now < self._now:
            self._restart(now)
        self._now = now
        time = self._close_round(now)
        voters, vote, readings, health = self._collect(time, now)
        distance, (lower, upper), pieces, status = self.estimator.estimate(vote, time)
        violation, detected, isolated = self._judge.verdict(vote, pieces, voters, health, now)
        distance = 0.0 if -inf < distance < 0.0 else distance
        lower = 0.0 if lower < 0.0 else lower
        return Fused(
            time, distance, lower, upper, status, violation, detected, isolated, health, readings
        )

    def _close_round(self, now: int) -> int:
        """Start the next round, and give the instant that this one describes."""
        times, expiries, live = [], [], 0
        for channel in self.channels:
            if channel.expiry > now:
                times.append(channel.time)
                expiries.append(channel.expiry)
                live |= channel.bit
        times.sort()
        expiries.sort()
        time = times[-1] if len(times) > self._tolerated else now
        if time > now:  # Only more than q sensors together can date the result ahead of our clock.
            time = max(now, times[-self._tolerated - 1])
        expiry = expiries[-self._quorum] if len(expiries) >= self._quorum else now
        self._rounds.close(time, now, live, expiry)
        return time

    def _collect(
        self, time: int, now: int
    ) -> tuple[list[Channel], Vote, list[float], list[Health]]:
        """The sensors that have a usable claim, their vote, and each sensor's reading and state."""
        voters, claims, bounds, readings, health = [], [], [], [], []
        for channel in self.channels:
            claim = channel.claim
            reading, state = claim.low, OK
            if channel.expiry <= now:
                reading, state = nan, Health.STALE if channel.count else Health.NEVER_HEARD
            elif reading != reading:
                state = Health.INVALID
            else:
                voters.append(channel)
                claims.append(claim)
                age = abs(time - channel.time)
                bounds.append(channel.noise_bound + claim.rounding + self._ageing * age)
                if claim.kind is not DISTANCE:
                    reading, state = (inf if claim.high == inf else -inf), Health.OUT_OF_SPAN
            readings.append(reading)
            health.append(state)
        vote = Vote(claims, bounds if self._has_bounds else None, self._quorum)
        return voters, vote, readings, health
