"""How well the fusion sees: measured in a round, or forecast from the sensors' data sheets.

Of the 2q + 1 best sensors, at least one honest one vouches for any gap that a quorum does. So it is
the worst of these that counts.
"""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from secure_fusion_ros.bounds.round import Sight
from secure_fusion_ros.fusion.channel import Channel
from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.fusion.kernel import survey_limits
from secure_fusion_ros.fusion.motion import MAX_RATE, USUAL_RATE
from secure_fusion_ros.fusion.vote import Vote
from secure_fusion_ros.safety.path import blind_zone


class Timing(NamedTuple):
    """Of one sensor, in s."""

    period: float
    latency: float
    """From measuring to delivering."""


def measured_sight(
    config: FusionConfig,
    channels: Sequence[Channel],
    voters: Iterable[Channel],
    vote: Vote,
    nearest: float,
) -> Sight:
    """`nearest` is the least gap that a quorum vouches for."""
    if math.isnan(nearest):
        return Sight(math.nan)
    gap = nearest if math.isfinite(nearest) else 0.0
    measuring = {ballot.sensor: ballot for ballot in vote.measuring}
    bounds = (measuring.get(each.index, each.config).bound_at(gap) for each in voters)
    ages = (channel.usual_age + channel.config.longest_miss for channel in channels)
    has_rates = sum(not math.isnan(ballot.claim.rate) for ballot in vote.ballots) >= config.quorum
    return Sight(
        width=2 * _decisive(config, bounds),
        age=_decisive(config, ages),
        rate_width=_rate_width(config) if has_rates else math.inf,
    )


def forecast_sight(config: FusionConfig, timings: Sequence[Timing], gap: float) -> Sight:
    """The mean of `measured_sight` in steady following."""
    ages = [timing.latency + timing.period / 2 for timing in timings]
    usual = USUAL_RATE if config.max_range_rate is None else config.max_range_rate
    bounds = (
        sensor.bound_at(gap) + (sensor.rate_bound or usual) * (age - min(ages))
        for sensor, age in zip(config.sensor_configs, ages, strict=True)
    )
    oldest = _decisive(config, _oldest(config, timings))
    blind = max(map(blind_zone, survey_limits(config).sensors))
    return Sight(2 * _decisive(config, bounds), oldest, _rate_width(config), blind)


def sure_range(config: FusionConfig, timings: Sequence[Timing], spans: Sequence[float]) -> float:
    """Nearer than this, in m, liars cannot make a quorum vouch for a ghost."""
    rate = MAX_RATE if config.max_range_rate is None else config.max_range_rate
    ranges = (
        span - 2 * sensor.bound_at(span) - rate * age if span < math.inf else span
        for sensor, span, age in zip(
            config.sensor_configs, spans, _oldest(config, timings), strict=True
        )
    )
    return -_decisive(config, (-each for each in ranges))


def _oldest(config: FusionConfig, timings: Sequence[Timing]) -> list[float]:
    pairs = zip(config.sensor_configs, timings, strict=True)
    return [sum(timing) + sensor.longest_miss for sensor, timing in pairs]


def _rate_width(config: FusionConfig) -> float:
    return 2 * _decisive(config, (s.rate_bound or math.inf for s in config.sensor_configs))


def _decisive(config: FusionConfig, errors: Iterable[float]) -> float:
    return sorted(errors)[: 2 * config.tolerated + 1][-1]
