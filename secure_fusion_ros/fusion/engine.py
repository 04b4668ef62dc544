"""The fusion as the node, the simulator and the replay all run it."""

import math

from secure_fusion_ros.bounds.round import Round, Target
from secure_fusion_ros.common.breaker import Breaker
from secure_fusion_ros.common.time import NEVER, nanoseconds
from secure_fusion_ros.fusion.channel import Channel
from secure_fusion_ros.fusion.config import FusionConfig, Method
from secure_fusion_ros.fusion.detection.health import ABSENT, Health
from secure_fusion_ros.fusion.detection.judge import Judge
from secure_fusion_ros.fusion.estimator import Estimate, Estimator
from secure_fusion_ros.fusion.inputs.detections import ObjectList
from secure_fusion_ros.fusion.inputs.path import OwnPath
from secure_fusion_ros.fusion.kernel import report, survey_limits
from secure_fusion_ros.fusion.motion import Motion
from secure_fusion_ros.fusion.objects.blame import Blame
from secure_fusion_ros.fusion.objects.ego import Ego
from secure_fusion_ros.fusion.objects.lead_gap import LeadTracker, vote_on_lead
from secure_fusion_ros.fusion.objects.scene import Scene
from secure_fusion_ros.fusion.readings import Reading, interpret
from secure_fusion_ros.fusion.result import Fused, Status
from secure_fusion_ros.fusion.rounds import Rounds
from secure_fusion_ros.fusion.sight import measured_sight
from secure_fusion_ros.fusion.tracking.tracker import Tracker
from secure_fusion_ros.fusion.vote import Vote
from secure_fusion_ros.parameters.inputs import EgoMotion
from secure_fusion_ros.safety.intervals import Interval, hull
from secure_fusion_ros.safety.survey import Survey, Tally


class SecureFusion:
    """Readings in, one `Fused` out for each round of them.

    `now` is the caller's clock in nanoseconds. When it goes backwards, as in a looping bag, the
    fusion starts afresh; no stamp can cause that.

    The safety kernel takes each reading first. If the code that estimates the gap then raises, the
    gap of that round is NaN and that code starts afresh, while the kernel's pieces go on.

    >>> fusion = SecureFusion(FusionConfig.load({"sensors": ["a", "b", "c"]}))
    >>> for sensor, distance in enumerate([20.0, 35.0, 20.5]):
    ...     fusion.add(Reading(sensor, 1000, distance), now=1000)
    >>> fusion.poll(now=1000).distance
    20.25
    """

    def __init__(self, config: FusionConfig, path: OwnPath | None = None) -> None:
        self.config = config
        self.path = path or OwnPath(config.odometry, config.sensor_configs)
        """Our arc as the odometry reports it. Those who decode the sensors' messages share it."""
        self._restart(NEVER)
        self._now = -NEVER  # Makes the first call look like a jump back.

    def reconfigure(self, config: FusionConfig) -> None:
        """Take over new values of the parameters that are `changeable`."""
        self.config = self._judge.config = self._motion.config = config
        self._estimator = self._new_estimator()
        if self._survey:
            self._survey.reconfigure(survey_limits(config))
        if self.scene:
            self.scene.reconfigure(config)
        for channel, sensor in zip(self.channels, config.sensor_configs, strict=True):
            channel.config = sensor

    def _restart(self, now: int) -> None:
        config = self.config
        self.channels = [Channel(*sensor) for sensor in enumerate(config.sensor_configs)]
        self.round = Round(NEVER, math.nan)
        """The last result, as `CaccController.inputs.set_round` takes it."""
        self._survey = Survey(survey_limits(config)) if config.has_bounds else None
        self.breaker = Breaker("the estimate of the gap")
        patience = nanoseconds(max(sensor.timeout for sensor in config.sensor_configs))
        self._rounds = Rounds(len(self.channels), nanoseconds(config.max_wait), now + patience)
        self._restart_estimates()

    def _restart_estimates(self) -> None:
        config, self._voted_rate = self.config, math.nan
        self._motion: Motion = Motion(config)
        self._judge: Judge = Judge(config, self.channels, self._motion)
        self._ego = Ego(self.path)
        self.scene: Scene | None = None
        """There is one from the first list of objects on."""
        self._blame, self._estimator = Blame(), self._new_estimator()

    def _new_estimator(self) -> Estimator:
        config = self.config
        if config.method is not Method.TRACKING:
            return Estimator(config, None)
        if self.scene:
            return Estimator(config, LeadTracker(self.scene, self._motion))
        return Estimator(config, Tracker(config, self.channels, self._motion))

    @property
    def tracker(self) -> Tracker | None:
        """That of `tracking`, while all sensors give ranges."""
        tracker = self._estimator.tracker
        return tracker if isinstance(tracker, Tracker) else None

    def _follow_clock(self, now: int) -> None:
        if now < self._now:
            self._restart(now)
        self._now = now

    def add(self, reading: Reading | ObjectList, now: int) -> None:
        self._follow_clock(now)
        channel = self.channels[reading.sensor]
        previous = channel.time
        if self._survey:
            report(self._survey, reading, self.config.sensor_configs[reading.sensor], now)
        with self.breaker:
            if isinstance(reading, ObjectList):
                channel.accept_list(reading.stamp_ns, now)
                if self.scene is None:
                    self._motion.forget()
                    self.scene = Scene(self.config, self._ego, self.channels, now)
                    self._estimator = self._new_estimator()
                self.scene.add_list(channel, reading.detections, now)
            else:
                channel.accept(reading, now)
                if self.scene:
                    self.scene.add_range(channel, interpret(reading, channel.config), now)
        self._rounds.arrived(channel.index, channel.time, previous, now)

    def add_range_rate(self, rate: float, stamp_ns: int, now: int) -> None:
        """Give `tracking` a measurement of d(gap)/dt, in m/s."""
        self._follow_clock(now)
        if tracker := self.tracker:
            with self.breaker:
                tracker.add_rate(rate, stamp_ns, now)

    def add_own_speed(self, speed: float, now: int, yaw_rate: float = math.nan) -> None:
        """In m/s and rad/s. They limit how fast a new target closes in, and bend our path."""
        self._follow_clock(now)
        if self._survey:
            self._survey.add_odometry(speed, yaw_rate, now)
        self.path.add(EgoMotion(speed, yaw_rate), now)
        with self.breaker:
            self._ego.add(EgoMotion(speed, yaw_rate), now)
            self._motion.add_own_speed(speed, now)

    @property
    def widest_bounds(self) -> float:
        """How wide lying sensors could have made the last bounds, in m. NaN without a quorum."""
        return self.round.sight.width if self.round.sight else math.nan

    @property
    def range_rate(self) -> float:
        """d(gap)/dt at the last result, in m/s: by `tracking`, or by the vote on rates; or NaN."""
        if self.tracker:
            return self.tracker.follower.range_rate
        lead, voted = self.round.lead, self._voted_rate
        return lead.rate if lead and math.isnan(voted) else voted

    @property
    def deadline(self) -> int:
        """When `poll` will give a result even if nothing more is added.

        Through a silence it moves on by 0.1 s with each result, for as long as the caller polls.
        """
        return self._rounds.deadline

    def poll(self, now: int) -> Fused | None:
        """The result, if a round has ended. Call it after adding readings, and as time passes."""
        self._follow_clock(now)
        return self.fuse(now) if self._rounds.has_ended(now) else None

    def fuse(self, now: int) -> Fused:
        """End the round at once."""
        self._follow_clock(now)
        time = self._close_round(now)
        tally = self._survey.tally(now, time) if self._survey else Tally(time, ())
        if not self.breaker.is_tripped:
            with self.breaker:
                return self._estimate(tally, now)
        self.breaker.reset()
        self._restart_estimates()
        return self._without_estimate(tally)

    def _without_estimate(self, tally: Tally) -> Fused:
        time, count = tally.time_ns, len(self.channels)
        self.round = Round.of(tally, math.nan)._replace(bounds_are_proven=False)
        return Fused(
            time_ns=time,
            distance=math.nan,
            lower=self.round.lower,
            upper=self.round.upper,
            status=Status.FAILED,
            violation=False,
            detected=False,
            isolated=[False] * count,
            health=[Health.OK] * count,
            readings=[math.nan] * count,
        )

    def _estimate(self, tally: Tally, now: int) -> Fused:
        time = tally.time_ns
        states = [channel.availability(now) for channel in self.channels]
        voters = [channel for channel in self.channels if states[channel.index] not in ABSENT]
        readings = [c.reading if c in voters else math.nan for c in self.channels]
        scene, liars = self.scene, None
        if scene:
            vote = self._vote_on_lead(scene, voters, time, now)
            liars = _judged(self._blame, vote, states, readings)
        else:
            vote = self._vote(voters, states, time)
        estimate = self._estimator.estimate(vote, time)
        verdict = self._judge.verdict(vote, estimate.pieces, states, now, liars)
        self.round = self._round(tally, estimate, voters, vote)
        self._voted_rate = sum(vote.rates_in(vote.pieces[0])) / 2 if vote.pieces else math.nan
        return Fused(
            time_ns=time,
            distance=self.round.gap,
            lower=self.round.lower,
            upper=self.round.upper,
            status=estimate.status,
            violation=verdict.violation,
            detected=verdict.detected,
            isolated=verdict.isolated,
            health=verdict.health,
            readings=readings,
        )

    def _round(self, tally: Tally, estimate: Estimate, voters: list[Channel], vote: Vote) -> Round:
        """With lists, the lower bound is the kernel's. With ranges, history narrows it."""
        config, objects, bounds = self.config, tuple[Target, ...](), _published(estimate.bounds)
        gap = 0.0 if -math.inf < estimate.distance < 0.0 else estimate.distance
        nearest = vote.pieces[0][0] if vote.pieces else math.nan
        if self.scene and vote.has_quorum:
            objects = self.scene.targets(bounds)
        if self.scene and tally.pieces and config.method is not Method.MEAN:
            of_lead = (math.inf, -math.inf) if math.isnan(bounds[0]) else bounds
            lower = min(of_lead[0], tally.pieces[0].low)
            bounds = lower, max(of_lead[1], self.scene.end_of_free_road)
            nearest = lower if math.isnan(nearest) else nearest
        sight = None
        if config.has_bounds:
            sight = measured_sight(config, self.channels, voters, vote, nearest)
        are_proven = not (self.scene or (config.range_rate.trusted and self.tracker))
        fused = Round.of(tally, gap)._replace(sight=sight, objects=objects)
        return fused._replace(bounds=bounds, bounds_are_proven=are_proven)

    def _vote_on_lead(self, scene: Scene, voters: list[Channel], time: int, now: int) -> Vote:
        if len(voters) >= self.config.quorum:
            scene.update(voters, self._blame.liars, time, now)
            self._blame.update(scene)
        else:
            self._blame = Blame()
        return vote_on_lead(scene, voters, self._blame.liars, self._motion, time)

    def _vote(self, voters: list[Channel], states: list[Health], time: int) -> Vote:
        """A sensor that is outvoted inside its own blind zone is out of span, and no liar."""

        def aged_vote() -> Vote:
            return Vote([c.ballot(c.held, time, self._motion) for c in voters], self.config)

        vote = aged_vote()
        if vote.pieces and self._motion.rules_out(time, hull(vote.pieces)):
            self._motion.forget()  # Another car, whose readings may age faster.
            vote = aged_vote()
        if not vote.pieces:
            if vote.conflicts:  # As after a cut-in, when the history is that of another car.
                self._motion.forget()
            return vote
        bounds = hull(vote.pieces)
        if math.isfinite(bounds[0]):
            self._motion.observe(time, bounds)
        else:
            self._motion.forget()
        blind = {s for s in vote.outvoted(vote.pieces) if self.channels[s].is_blind_to(bounds)}
        for sensor in blind:
            states[sensor] = Health.OUT_OF_SPAN
        return (
            Vote([b for b in vote.ballots if b.sensor not in blind], self.config) if blind else vote
        )

    def _close_round(self, now: int) -> int:
        """Start the next round, and give the instant that this one describes."""
        tolerated, quorum = self.config.tolerated, self.config.quorum
        live = [channel for channel in self.channels if channel.expiry > now]
        times = sorted(channel.time for channel in live)
        time = times[-1] if len(live) > tolerated else now
        if time > now:  # Only more than q sensors together can date the result ahead of our clock.
            time = max(now, times[-tolerated - 1])
        expiry = sorted(channel.expiry for channel in live)[-quorum] if len(live) >= quorum else now
        self._rounds.close(time, now, (channel.index for channel in live), expiry)
        return time


def _judged(
    blame: Blame, vote: Vote, states: list[Health], readings: list[float]
) -> dict[int, float]:
    """Gives the liars, and notes in `states` and `readings` what each list says of the lead."""
    for sensor in blame.should_see_lead:
        if states[sensor] is Health.OUT_OF_SPAN:  # It could see the lead, so this is a miss.
            states[sensor] = Health.OK
    for ballot in vote.ballots:
        states[ballot.sensor], readings[ballot.sensor] = Health.OK, ballot.claim.low
    liars = {}
    for sensor, fault in blame.faults.items():
        if fault.state is Health.ATTACKED:
            liars[sensor], readings[sensor] = fault.lasted, fault.reading
        else:
            states[sensor] = fault.state
    return liars


def _published(bounds: Interval) -> Interval:
    """No gap is negative."""
    return (max(bounds[0], 0.0), bounds[1]) if bounds[1] >= 0.0 else (math.nan, math.nan)
