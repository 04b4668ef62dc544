"""What is wrong with a sensor's list, about the lead and the road up to it.

Standing things prove no lie: radars leave out cars that stand, and sensors list manhole covers.
"""

import math
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

from secure_fusion_ros.common.time import SECOND, nanoseconds
from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.fusion.detection.health import Health
from secure_fusion_ros.fusion.objects.matching import misfit
from secure_fusion_ros.fusion.objects.scene import Scene
from secure_fusion_ros.fusion.objects.track import CLUTTER_HITS, LAG, TrackState
from secure_fusion_ros.fusion.objects.tracked import TrackedObject
from secure_fusion_ros.fusion.objects.view import View

LASTING = 0.3
"""In s. A false object is clutter until it has outlasted the others' `miss_time` by this."""


class Fault(NamedTuple):
    state: Health
    """`ATTACKED` for a lie, `LOST` or `CLUTTER`."""
    reading: float
    """What the sensor has in place of the truth."""
    lasted: float = 0.0
    """For so many s, it was the same fault that could still pass for a miss."""


class Blame:
    def __init__(self) -> None:
        self.faults: dict[int, Fault] = {}
        """Those of the last round, by sensor."""
        self._lead_id = 0
        self._lacked_since: dict[int, int] = {}
        """By sensor, while it must see the lead and does not."""
        self.should_see_lead: set[int] = set()

    @property
    def liars(self) -> set[int]:
        return {sensor for sensor, fault in self.faults.items() if fault.state is Health.ATTACKED}

    def update(self, scene: Scene) -> None:
        lead = scene.lead
        if not (lead and lead.id == self._lead_id):
            self._lead_id, self._lacked_since = lead.id if lead else 0, {}
        self.faults, self.should_see_lead = {}, set()
        for view in scene.views:
            if fault := self._for_the_lead(view, scene) or _for_a_ghost(view, scene):
                self.faults[view.sensor] = fault

    def _for_the_lead(self, view: View, scene: Scene) -> Fault | None:
        lead = scene.lead
        if not (lead and self._has_lost(view, lead, scene.config)):
            return None
        alone = (each for each in (*scene.refuted, *scene.objects) if each.sensors == [view.sensor])
        shifted = next((each for each in alone if _keeps_pace(each, lead)), None)
        if not (shifted or _moves(lead, scene)):
            return Fault(Health.LOST, math.inf)
        lasted = (view.time - self._lacked_since[view.sensor]) / SECOND
        return Fault(Health.ATTACKED, shifted.estimate.x if shifted else math.inf, lasted)

    def _has_lost(self, view: View, lead: TrackedObject, config: FusionConfig) -> bool:
        """For longer than its `miss_time`, while q + 1 others had it."""
        since = self._lacked_since.pop(view.sensor, None)
        own = [each for each in lead.tracks if each.track.sensor == view.sensor]
        if (own and own[0].track.time == view.time) or not (lead.is_real and view.must_see(lead)):
            return False
        self.should_see_lead.add(view.sensor)
        if fitting := [each.track for each in view.tracks if _fit([each], lead.tracks, config)]:
            if all(each.missed_since for each in fitting):
                self._lacked_since[view.sensor] = max(each.missed_since or 0 for each in fitting)
            return False
        seen_at = sorted(each.track.time for each in lead.tracks)[-config.tolerated - 1]
        since = self._lacked_since[view.sensor] = since or max(seen_at, view.time)
        return min(view.time, seen_at) - since >= nanoseconds(view.config.longest_miss)


def _for_a_ghost(view: View, scene: Scene) -> Fault | None:
    """For what it alone has before the lead, where q + 1 others must see that."""
    config, others = scene.config, [each for each in scene.views if each is not view]
    end = scene.lead.estimate.x - view.config.half_lane if scene.lead else math.inf
    ghosts = [
        each
        for each in scene.refuted
        if each.sensors == [view.sensor]
        and each.tracks[0].track.hits >= CLUTTER_HITS
        and each.estimate.x < end
        and sum(other.must_see(each) for other in others) > config.tolerated
        and not any(_fit(each.tracks, other.tracks, config) for other in others)
    ]
    for ghost in ghosts:
        track = ghost.tracks[0].track
        patience = LASTING + max(each.config.longest_miss for each in scene.views)
        if track.time - track.born >= patience * SECOND and _moves(ghost, scene):
            return Fault(Health.ATTACKED, ghost.estimate.x)
    return Fault(Health.CLUTTER, ghosts[0].estimate.x) if ghosts else None


def _fit(ones: Sequence[TrackState], others: Sequence[TrackState], config: FusionConfig) -> bool:
    """Whether any two could be of one object, matched or not. So no matching makes a liar."""
    pairs = product(ones, others)
    return any(misfit(*pair, config.max_range_acceleration) is not None for pair in pairs)


def _moves(found: TrackedObject, scene: Scene) -> bool:
    """By most of its tracks. Without odometry nothing is known to stand."""
    return not scene.is_over_ground or 2 * sum(t.moves for t in found.tracks) > len(found.tracks)


def _keeps_pace(found: TrackedObject, lead: TrackedObject) -> bool:
    size = lead.tracks[0].track.config.size
    return abs(found.estimate.rate - lead.estimate.rate) < LAG / 2 * size
