"""What is wrong with a sensor's list, about the lead and the road up to it.

Standing things prove no lie: radars leave out cars that stand, and sensors list manhole covers.
"""

import math
import statistics
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

from secure_fusion_ros.common.time import NEVER, SECOND, nanoseconds
from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.fusion.detection.health import Health
from secure_fusion_ros.fusion.objects.matching import misfit
from secure_fusion_ros.fusion.objects.thing import Thing
from secure_fusion_ros.fusion.objects.track import LAG, Track
from secure_fusion_ros.fusion.objects.view import View

LASTING = 0.3
"""In s: a false object must be listed for so long, beyond the others' `miss_time`, to be more."""


class Fault(NamedTuple):
    state: Health
    """`ATTACKED` for a lie, `LOST` or `CLUTTER`."""
    reading: float
    """What the sensor has in place of the truth."""
    lasted: float = 0.0
    """For so many s, it was the same fault that could still pass for a miss."""


Faults = dict[int, Fault]
"""By sensor."""


def fault_of(
    view: View,
    views: Sequence[View],
    lead: Thing | None,
    refuted: Sequence[Thing],
    things: Sequence[Thing],
    config: FusionConfig,
) -> Fault | None:
    """Of all `things`, the `refuted` are in our way, and come nearest first."""
    if lead and _has_lost(view, lead, config):
        alone = [t for t in (*refuted, *things) if _is_alone_in(t, view) and _keeps_pace(t, lead)]
        if alone or _moves(lead, view):
            lasted = (view.time - lead.lacked_since[view.sensor]) / SECOND
            return Fault(Health.ATTACKED, alone[0].x if alone else math.inf, lasted)
        return Fault(Health.LOST, math.inf)
    patience = LASTING + max(other.config.longest_miss for other in views)
    false = [
        thing
        for thing in refuted
        if _is_alone_in(thing, view)
        and thing.tracks[0].hits > 2
        and thing.x < (lead.x - view.config.half_lane if lead else math.inf)
        and sum(other.sees_well(thing) for other in views if other is not view) > config.tolerated
        and not any(
            _fit(thing.tracks, other.tracks, config) for other in views if other is not view
        )
    ]
    for thing in false:
        (track,) = thing.tracks
        if track.time - track.born >= patience * SECOND and _moves(thing, view):
            return Fault(Health.ATTACKED, thing.x)
    return Fault(Health.CLUTTER, false[0].x) if false else None


def _has_lost(view: View, lead: Thing, config: FusionConfig) -> bool:
    if not (lead.is_real and view.sees_well(lead)):
        lead.lacked_since.pop(view.sensor, None)
        return False
    seen = [t for t in lead.tracks if t.sensor == view.sensor and t.time == view.time]
    if fitting := seen or [track for track in view.tracks if _fit([track], lead.tracks, config)]:
        lead.lacked_since[view.sensor] = max(track.missed_since for track in fitting)
        return False
    seen_at = sorted(track.time for track in lead.tracks)[-config.tolerated - 1]
    since = min(lead.lacked_since.get(view.sensor, -NEVER), max(seen_at, view.time))
    lead.lacked_since[view.sensor] = since
    return min(view.time, seen_at) - since >= nanoseconds(view.config.longest_miss)


def _fit(ones: Sequence[Track], others: Sequence[Track], config: FusionConfig) -> bool:
    """Whether any two could be of one object, matched or not. So no matching makes a liar."""
    pairs = product(ones, others)
    return any(misfit(*pair, config.max_range_acceleration) is not None for pair in pairs)


def _is_alone_in(thing: Thing, view: View) -> bool:
    return [track.sensor for track in thing.tracks] == [view.sensor]


def _moves(thing: Thing, view: View) -> bool:
    """Without odometry nothing is known to stand."""
    speed = statistics.median(track.least_speed for track in thing.tracks)
    return not view.over_ground or speed > thing.tracks[0].standing


def _keeps_pace(thing: Thing, lead: Thing) -> bool:
    return abs(thing.rate - lead.rate) < LAG / 2 * lead.tracks[0].config.size
