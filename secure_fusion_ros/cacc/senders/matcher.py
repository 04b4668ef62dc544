"""Which of the senders that we hear is the lead."""

import heapq
import math
from collections.abc import Mapping

from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.cacc.senders.fit import Fit, Rear, rear_of
from secure_fusion_ros.cacc.senders.heard import Heard, Sender
from secure_fusion_ros.cacc.senders.odds import LEAD, lead_weights, unseen_density
from secure_fusion_ros.cacc.senders.own_place import Axes
from secure_fusion_ros.cacc.senders.succession import Change
from secure_fusion_ros.common.time import SECOND

SURE = 0.95
"""A sender is taken once it is so likely to be the lead."""
KEPT_ODDS = 0.02
"""It is kept down to these odds against a lead with no radio. Rivals do not count then, so one
that comes to claim the lead's place cannot take it."""
OPEN_ROAD = 20.0
"""In m/s. A sender is kept by the odds of traffic that flows at least so fast."""
BARRED = 0.3
"""At a cut-in, every sender is barred that was so likely to be the old lead."""
SETTLING = 0.7
"""A sender must have been held against the lead for so many s."""
GATE = 5.0
"""In standard deviations. A sender that is further from an object is not that object."""
MAX_CANDIDATES, MAX_OBJECTS = 4, 3
"""So many senders are weighed, each against so many objects: the nearest."""
SILENT_SHARE = 0.6
"""Of `v2v.timeout`. After so long, a sender may have changed its id."""
PATIENCE = 2.0
"""In s. So long after `v2v.timeout`, a sender is forgotten."""

NOBODY_FITS = "no sender fits the lead"
UNSURE = "it is not sure which sender is the lead"


class Matcher:
    def __init__(self) -> None:
        self.sender: Sender | None = None
        self._former: Sender | None = None
        """The id from which `sender` has taken over."""
        self._barred: set[Sender] = set()
        """They are beyond a car that has cut in, and may be too near it to tell by position."""
        self._fits: dict[Sender, dict[int, Fit]] = {}
        self._chances: dict[Sender, float] = {}

    @property
    def doubt(self) -> str:
        """Why there is no `sender`."""
        return UNSURE if max(self._chances.values(), default=0.0) > KEPT_ODDS else NOBODY_FITS

    def change_lead(self, change: Change) -> None:
        if change is Change.NEARER:
            self._barred |= {each for each, chance in self._chances.items() if chance > BARRED}
            self._barred |= {self.sender} if self.sender else set()
        else:
            self._barred.clear()
        self.sender, self._fits, self._chances = None, {}, {}

    def follow_ids(self, config: CaccConfig, heard: Heard, now: int) -> None:
        """Call this in each step. A new id that appears where one fell silent takes its place."""
        timeout = config.v2v.timeout

        def present_id(sender: Sender) -> Sender:
            silence = (now - sender.arrival) / SECOND
            may_have_changed = SILENT_SHARE * timeout <= silence <= timeout + PATIENCE
            heir = heard.heir_of(sender, timeout + PATIENCE) if may_have_changed else None
            return heir or sender

        self._barred |= set(map(present_id, self._barred))
        if not self.sender:
            return
        if self._former and self._former.arrival > self.sender.first_arrival:  # It only paused.
            self.sender, self._former = self._former, None
        if (heir := present_id(self.sender)) is not self.sender:
            self._fits[heir] = self._fits.pop(self.sender, {})
            self.sender, self._former = heir, self.sender

    def match(
        self,
        config: CaccConfig,
        heard: Heard,
        axes: Axes,
        objects: Mapping[int, Rear],
        now: int,
        dt: float,
    ) -> None:
        """`objects` has the `LEAD` among them. `dt` is the time since the last call."""
        lead = objects[LEAD]
        own_errors = complex(
            axes.error, math.hypot(axes.error, axes.heading_error * lead.point.real)
        )
        heard.near = axes.plane.place_at(axes.front + lead.point * axes.direction)
        self._fits = {
            sender: self._fitted(sender, told, objects, own_errors, dt)
            for sender, told in self._candidates(config, heard, axes, lead, own_errors, now).items()
        }
        # A queue is full of cars that fit. That is no reason to doubt a sender that we have.
        least_speed = OPEN_ROAD * config.size if self.sender else 0.0
        unseen = unseen_density(max(lead.speed, least_speed), config.size)
        weights, rest = lead_weights(list(self._fits.values()), own_errors, unseen)
        by_sender, total = dict(zip(self._fits, weights, strict=True)), sum(weights) + rest
        self._chances = {sender: weight / total for sender, weight in by_sender.items()}
        is_judged = self.sender and not self.sender.is_contested(now)  # Else it counts for nothing.
        if self.sender and is_judged and by_sender[self.sender] < KEPT_ODDS * rest:
            self.sender, self._chances = None, {}
        if self.sender is None:
            self.sender, self._former = self._sure_sender(), None

    def forget_the_silent(self, config: CaccConfig, heard: Heard, now: int) -> None:
        since = now - round((config.v2v.timeout + PATIENCE) * SECOND)
        heard.forget_before(since)
        self._barred = {each for each in self._barred if each.arrival >= since}
        if self.sender and self.sender.arrival < since:
            self.sender = None
        heard.kept = self.sender

    def _candidates(
        self, config: CaccConfig, heard: Heard, axes: Axes, lead: Rear, errors: complex, now: int
    ) -> dict[Sender, Rear]:
        """Those that may be the lead, or a car beside it."""
        rears, oldest = {}, now - config.v2v.timeout * SECOND
        for sender in heard.senders.values():
            beacon = sender.beacon
            reach = beacon.length + abs(beacon.speed) * (config.v2v.timeout + config.v2v.max_delay)
            reach += GATE * (sender.error + abs(errors + lead.errors))
            is_heard = sender.time >= oldest and sender is not self._former
            is_near = is_heard and abs(axes.point(beacon.place) - lead.point) <= reach
            drives_our_way = is_near and axes.bearing(beacon.heading).real > 0.0
            if sender is self.sender or (drives_our_way and sender not in self._barred):
                rears[sender] = rear_of(sender, axes, config, now)

        def rank(sender: Sender) -> float:
            return -1.0 if sender is self.sender else _misfit(rears[sender], lead, errors)

        nearest = heapq.nsmallest(MAX_CANDIDATES, rears, key=rank)
        return {sender: rears[sender] for sender in nearest if rank(sender) <= GATE}

    def _fitted(
        self, sender: Sender, told: Rear, objects: Mapping[int, Rear], errors: complex, dt: float
    ) -> dict[int, Fit]:
        misfits = {key: _misfit(told, seen, errors) for key, seen in objects.items()}
        misfits[LEAD] = 0.0
        nearest = heapq.nsmallest(MAX_OBJECTS, misfits, key=misfits.__getitem__)
        before = self._fits.get(sender, {})
        fits = {key: before.get(key) or Fit() for key in nearest if misfits[key] <= GATE}
        for key, fit in fits.items():
            fit.update(told, objects[key], dt)
        return fits

    def _sure_sender(self) -> Sender | None:
        sure = (sender for sender, chance in self._chances.items() if chance >= SURE)
        return next((each for each in sure if self._fits[each][LEAD].age >= SETTLING), None)


def _misfit(told: Rear, seen: Rear, own_errors: complex) -> float:
    """Their distance, in standard deviations."""
    errors, difference = (told.errors, seen.errors, own_errors), told.point - seen.point
    ahead = difference.real / math.hypot(*(each.real for each in errors))
    return math.hypot(ahead, difference.imag / math.hypot(*(each.imag for each in errors)))
