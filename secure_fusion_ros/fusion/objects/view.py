"""Where a sensor could see an object. Only there does it count that the sensor has none."""

import math

from secure_fusion_ros.common.numbers import clamp
from secure_fusion_ros.common.time import SECOND
from secure_fusion_ros.fusion.channel import Channel
from secure_fusion_ros.fusion.inputs.config import OUR_SHARE
from secure_fusion_ros.fusion.inputs.path import beside
from secure_fusion_ros.fusion.motion import MAX_RATE, USUAL_RATE
from secure_fusion_ros.fusion.objects.conflict import CAR_LENGTH, POINT_WIDTH, Path
from secure_fusion_ros.fusion.objects.estimate import CAR_WIDTH
from secure_fusion_ros.fusion.objects.track import CLUTTER_HITS, TrackState
from secure_fusion_ros.fusion.objects.tracked import TrackedObject
from secure_fusion_ros.fusion.readings import Kind

USUAL_FIELD_OF_VIEW = 0.6
"""In rad, where none is given."""
JUST_SEEN = 1.0
"""Road that was seen to be free so many s ago cannot hold a new object now."""


class View:
    """Of one sensor, in one round."""

    def __init__(self, channel: Channel, tracks: list[TrackState], path: Path) -> None:
        self.sensor, self.config, self.time = channel.index, channel.config, channel.time
        self.tracks = tracks
        config, claim, pose = channel.config, channel.claim, path.pose
        span = math.inf if config.max_range is None else config.gap(config.max_range)
        if claim.kind is Kind.BEYOND and not channel.has_list and claim.low > 0.0:
            span = claim.low
        closing = abs(pose.speed) + USUAL_RATE if path.is_over_ground else MAX_RATE
        unseen = max(pose.time - channel.time, 0) / SECOND + config.longest_miss
        self._blind_zone = config.gap(config.min_range or -math.inf)
        self._span = config.gaps_for(span, span)[0]
        self._settled_span = self._span - closing * unseen
        """Whatever is nearer has been in its span for longer than it can be missed."""
        self._slope = math.tan(min((config.field_of_view or USUAL_FIELD_OF_VIEW) / 2, 1.5))
        self._curvature = pose.curvature
        self._just_driven = JUST_SEEN * (pose.speed if path.is_over_ground else USUAL_RATE)

    def could_see(self, found: TrackedObject) -> bool:
        """The part of it that is in our path.

        Unless it was just confirmed, it is enough to have seen that spot as we drove up to it.
        """
        x, y, corridor = found.estimate.x, found.estimate.y, self.config.half_lane
        offset = beside(x, y, self._curvature)
        y -= offset - clamp(offset, -OUR_SHARE * corridor, OUR_SHARE * corridor)
        was_just_confirmed = self.time - found.conflict.confirmed_at <= JUST_SEEN * SECOND
        driven = 0.0 if was_just_confirmed else max(self._just_driven, 0.0)
        from_back_there = x + driven, y + self._curvature * driven * (x + driven / 2)
        is_in_view = self._is_in_view(x, y) or self._is_in_view(*from_back_there)
        low, high = found.bounds
        is_in_span = self._blind_zone <= low + driven and high <= self._settled_span
        return is_in_view and is_in_span and not self._is_hidden(found, y)

    def must_see(self, found: TrackedObject) -> bool:
        """By each of its tracks, but for misses. Far aside, unlisted things may hide it."""
        widest = CAR_LENGTH * self.config.half_lane
        is_in_view = not self.config.lists_objects or all(
            abs(each.y) <= min(each.x * self._slope, widest) for each in found.tracks
        )
        low, high = found.bounds
        is_in_span = self._blind_zone <= low and high <= self._span
        return is_in_view and is_in_span and not self._is_hidden(found, found.estimate.y)

    def _is_in_view(self, x: float, y: float) -> bool:
        near_side = abs(y) - POINT_WIDTH / 2 * self.config.half_lane
        return near_side <= x * self._slope or not self.config.lists_objects

    def _is_hidden(self, found: TrackedObject, y: float) -> bool:
        """At this point of its face."""
        if self.config.lists_objects:
            return any(_hides(each, found, y) for each in self.tracks)
        # A range tells of our lane only, and of the nearest there.
        half_path = OUR_SHARE * self.config.half_lane
        is_aside = any(abs(each.offset) >= half_path for each in found.tracks)
        return is_aside or any(each.low <= found.bounds[1] for each in self.tracks)


def _hides(near: TrackState, found: TrackedObject, y: float) -> bool:
    if near.high >= found.bounds[0] or near.x <= 0.0 or near.track.hits < CLUTTER_HITS:
        return False
    corridor = near.track.config.half_lane
    half = max(CAR_WIDTH * corridor, near.track.seen.width) / 2
    ends = near.x, near.x + CAR_LENGTH * corridor
    slopes = [(near.y + side) / end for side in (half, -half) for end in ends]
    return min(slopes) * found.estimate.x <= y <= max(slopes) * found.estimate.x
