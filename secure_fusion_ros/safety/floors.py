"""Which floor binds us, and what becomes of the floors when the object ahead changes.

While one object stays the nearest and keeps the assumptions, it is in the binding floor, and none
of this has any effect on that floor but to add other objects to it.
"""

import math
from collections.abc import Sequence

from secure_fusion_ros.safety import polygon
from secure_fusion_ros.safety.conduct import Conduct
from secure_fusion_ros.safety.floor import Floor, States, is_open
from secure_fusion_ros.safety.intervals import Interval, touches
from secure_fusion_ros.safety.limits import FASTEST_RATE
from secure_fusion_ros.safety.polygon import GAP, SPEED, Polygon
from secure_fusion_ros.safety.vote import Reach

LEAST_JUMP = 0.5
"""In m and in m/s. No other object can take the place of one that is so near to it."""


class Floors:
    def __init__(self, braking: float) -> None:
        self._braking = braking
        self.binding: Floor | None = None
        """We have been inside its envelope, and so must stay there."""
        self.new: Floor | None = None
        """Of what has cut in, or was there when we began to drive."""
        self.former: Floor | None = None
        """It was binding until its object was gone. It stays until the new floor has passed it."""
        self._former_is_hidden = self._has_cut_in = False
        self.conduct = Conduct()

    @property
    def present(self) -> list[Floor]:
        return [floor for floor in (self.binding, self.new) if floor]

    @property
    def in_force(self) -> Floor | None:
        """A former floor waits while a nearer object hides it, as we would hit that one first."""
        return self.binding or (None if self._former_is_hidden else self.former)

    @property
    def hidden(self) -> Floor | None:
        return self.former if self._former_is_hidden else None

    @property
    def cover_the_nearest(self) -> bool:
        """A newcomer that a liar alone may have made up gets a floor, but does not count here."""
        return self.binding is not None and not (self.new and self._has_cut_in)

    def bind(self) -> None:
        self.binding, self.new, self.former = _merged(self.binding, self.new), None, None
        self.conduct.has_bound, self._has_cut_in = True, False

    def release(self) -> None:
        """Someone else drives, and may leave the envelope."""
        self.binding, self.new, self.former = None, _merged(self.binding, self.new), None
        self.conduct.has_bound = False

    def take(
        self, pieces: Sequence[States], reach: Reach, elapsed: float, travel: Interval
    ) -> None:
        """A vote's pieces and their reach, so many s and m after the last."""
        for floor in filter(None, (self.binding, self.new, self.former)):
            floor.move_on(elapsed, travel)
        self.conduct.wait(elapsed)
        expected = self._nearest()
        for floor in self.present:
            floor.cut_down(pieces)
        self._drop_what_is_gone()
        strangers = self._strangers(pieces, reach.possible)
        is_gone = bool(expected) and self._nearest_gap() > polygon.extent(expected, GAP)[1]
        is_confirmed = reach.confirmed < self._nearest_gap() or not self.present
        if (
            is_gone
            and is_confirmed
            and (jumped := self._after_a_jump(expected, strangers, elapsed))
        ):
            self._follow_jump(jumped)
        elif strangers:
            self._add_newcomer(pieces, strangers)
        elif is_gone or is_open(self._nearest()):
            self.conduct = Conduct()
            self.conduct.has_bound = self.new is None
        elif polygon.extent(self._nearest(), SPEED)[0] > 0.0:
            self.conduct.drives_on()
        self._hand_over()
        known = polygon.nearest(self.binding.polygons[0]) if self.binding else math.inf
        self._has_cut_in = self.new is not None and (self._has_cut_in or reach.confirmed < known)

    def _nearest(self) -> Polygon:
        return min((each.polygons[0] for each in self.present), key=polygon.nearest, default=[])

    def _nearest_gap(self) -> float:
        return polygon.nearest(nearest) if (nearest := self._nearest()) else math.inf

    def _drop_what_is_gone(self) -> None:
        if self.new and not self.new.polygons:
            self.new, self._former_is_hidden = None, False
        if self.binding and not self.binding.polygons:
            self.binding, self.former, self._former_is_hidden = None, self.binding, False

    def _strangers(self, pieces: Sequence[States], reach: float) -> Sequence[States]:
        """The pieces that are nearer than all known objects, and that those cannot explain."""
        if not self.present:
            return pieces
        nearest = self._nearest_gap()
        return [each for each in pieces if each.gaps[0] <= reach < nearest]

    def _after_a_jump(
        self, gone: Polygon, strangers: Sequence[States], elapsed: float
    ) -> Floor | None:
        """Strangers right beside an object that is gone are that object. It broke an assumption.

        Its new floor keeps its speed. If it comes towards us, it is taken to stand.
        """
        (near, far), jump = polygon.extent(gone, GAP), max(FASTEST_RATE * elapsed, LEAST_JUMP)
        slowest = max(polygon.extent(gone, SPEED)[0] - LEAST_JUMP, 0.0)
        beside = [
            each
            for each in strangers
            if touches(each.gaps, [(near - jump, far + jump)])
            and (each.speeds[1] > slowest or slowest == 0.0)
        ]
        return Floor(beside, self._braking, slowest) if beside else None

    def _follow_jump(self, floor: Floor) -> None:
        self._add_new(floor)
        self.conduct.has_jumped()
        if self.conduct.goes_on_binding:
            self.bind()

    def _add_newcomer(self, pieces: Sequence[States], strangers: Sequence[States]) -> None:
        """It may be in any piece. If the strangers come towards us, they count too."""
        floor = Floor(pieces, self._braking)
        floor.absorb(Floor(strangers, self._braking))
        self._add_new(floor)
        self.conduct = Conduct()

    def _add_new(self, floor: Floor) -> None:
        self.new = _merged(self.new, floor)
        if self.former and self.former.motion.position > floor.motion.position:
            self._former_is_hidden = True

    def _hand_over(self) -> None:
        """What we kept clear of the former floor, we are clear of a new one that has passed it."""
        former, new = self.former, self.new
        if former and new and not self._former_is_hidden and not former.is_beyond(new):
            self.bind()


def _merged(one: Floor | None, other: Floor | None) -> Floor | None:
    if one and other:
        one.absorb(other)
    return one or other
