"""Where a sensor could see an object. Only there does it count that the sensor has none."""

import math

from secure_fusion_ros.common.time import SECOND
from secure_fusion_ros.fusion.channel import Channel
from secure_fusion_ros.fusion.inputs.config import OUR_SHARE
from secure_fusion_ros.fusion.motion import MAX_RATE, USUAL_RATE
from secure_fusion_ros.fusion.objects.ego import Pose
from secure_fusion_ros.fusion.objects.thing import Thing
from secure_fusion_ros.fusion.objects.track import Track
from secure_fusion_ros.fusion.readings import Kind

USUAL_FIELD_OF_VIEW = 0.6
"""In rad, where none is given."""
CAR = (3.0, 0.6)
"""The length and half the width of what may hide another, in units of the corridor."""


class View:
    """Of one sensor, in one round."""

    def __init__(
        self, channel: Channel, tracks: list[Track], pose: Pose, over_ground: bool
    ) -> None:
        self.sensor, self.config, self.tracks = channel.index, channel.config, tracks
        self.time, self.over_ground = channel.time, over_ground
        config, claim = channel.config, channel.claim
        span = math.inf if config.max_range is None else config.gap(config.max_range)
        if claim.kind is Kind.BEYOND and not channel.has_list:
            span = claim.low if claim.low > 0.0 else span
        closing = abs(pose.speed) + USUAL_RATE if over_ground else MAX_RATE
        unseen = max(pose.time - channel.time, 0) / SECOND + config.longest_miss
        self._span = config.gaps_for(span, span)[0]
        self.edge = self._span - closing * unseen
        """Whatever is nearer has been in its span for longer than it can be missed."""
        self._slope = math.tan(min((config.field_of_view or USUAL_FIELD_OF_VIEW) / 2, 1.5))

    def could_see(self, thing: Thing) -> bool:
        return thing.bounds[1] <= self.edge and self._is_in_sight(thing)

    def sees_well(self, thing: Thing) -> bool:
        """Whether it must have it but for misses. In a tight bend, unlisted things may hide it."""
        in_view = abs(thing.y) <= min(thing.x * self._slope, 3 * self.config.half_lane)
        return (in_view or not self.config.lists_objects) and self._is_in_sight(thing)

    def _is_in_sight(self, thing: Thing) -> bool:
        config, (low, high) = self.config, thing.bounds
        if high > self._span or low < config.gap(config.min_range or -math.inf):
            return False
        if not config.lists_objects:  # It tells of our lane only, and of the nearest there.
            is_central = all(abs(t.arc) < OUR_SHARE * config.half_lane for t in thing.tracks)
            return is_central and all(track.low > high for track in self.tracks)
        # Right before the bumper the views do not overlap, and nobody could refute a ghost.
        is_newcomer = thing.x < CAR[0] * config.half_lane and not thing.was_confirmed
        in_view = abs(thing.y) - config.half_lane / 3 <= thing.x * self._slope or is_newcomer
        return in_view and not any(_hides(track, thing) for track in self.tracks)


def _hides(track: Track, thing: Thing) -> bool:
    if track.high >= thing.bounds[0] or track.x <= 0.0 or track.hits < 3:
        return False
    length, half = (share * track.config.half_lane for share in CAR)
    half = max(half, track.seen.width / 2)
    slopes = [(track.y + side) / (track.x + end) for side in (half, -half) for end in (0, length)]
    return min(slopes) * thing.x <= thing.y <= max(slopes) * thing.x
