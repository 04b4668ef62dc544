"""An object that keeps its identity from round to round."""

import math
import statistics
from dataclasses import dataclass

from secure_fusion_ros.bounds.round import Target
from secure_fusion_ros.fusion.inputs.config import WIDEST
from secure_fusion_ros.fusion.objects.conflict import Conflict
from secure_fusion_ros.fusion.objects.estimate import Estimate
from secure_fusion_ros.fusion.objects.matching import Group
from secure_fusion_ros.fusion.objects.track import STANDING
from secure_fusion_ros.safety.intervals import Interval

LONGEST = 12.0
"""Of a vehicle, in units of the corridor: 18 m."""


@dataclass(slots=True, eq=False)
class TrackedObject:
    """As of one round."""

    id: int
    born: int
    tracks: Group
    estimate: Estimate
    bounds: Interval
    """Of its gap."""
    speed: float
    """Over the ground. NaN if that is not known."""
    conflict: Conflict
    is_real: bool
    """Whether q + 1 sensors have it, and so an honest one, and it is more than passing clutter."""
    was_real: bool
    """Now or in any round before."""

    @property
    def sensors(self) -> list[int]:
        return [each.track.sensor for each in self.tracks]

    def has_on_its_side(self, point: "TrackedObject") -> bool:
        """Only a real object counts, or one of the same sensor. A ghost must hide nothing."""
        own, other, config = self.estimate, point.estimate, point.tracks[0].track.config
        if not 0.0 < other.x - own.x <= LONGEST * config.half_lane:
            return False
        if not (self.is_real or set(self.sensors).issuperset(point.sensors)):
            return False
        middle = statistics.median(each.offset for each in self.tracks)
        offset, errors = point.tracks[0].offset, point.tracks[0].track.errors
        half_width = (own.width or WIDEST * config.size) / 2
        is_on_near_side = abs(offset) < abs(middle) and offset * middle > 0.0
        is_within = abs(offset - middle) <= half_width + errors.aside
        difference = max(own.least_rate - other.rate, other.rate - own.rate)
        return is_on_near_side and is_within and not difference > STANDING * config.size

    def target(self, in_way: bool) -> Target:
        """`in_way` is false for one that the others have refuted, whatever its tracks say."""
        found, conflict = self.estimate, self.conflict
        is_doubtful = not ((conflict.is_sure and conflict.is_on_path) or math.isnan(found.rate))
        return Target(
            id=self.id,
            gap=found.x,
            aside=found.y,
            low=max(self.bounds[0], 0.0),
            high=self.bounds[1],
            least_rate=found.least_rate,
            rate=found.rate,
            speed=self.speed,
            acceleration=math.nan if math.isnan(self.speed) else found.acceleration,
            width=found.width,
            sensors=sum(1 << sensor for sensor in self.sensors),
            in_way=in_way,
            is_lead=False,
            is_confirmed=in_way and conflict.is_confirmed and self.is_real,
            is_doubtful=in_way and is_doubtful,
            is_avoided=conflict.is_avoided,
        )
