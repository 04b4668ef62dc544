"""Which floor binds us, and what becomes of the floors when the object ahead changes.

While one object stays the nearest and keeps the assumptions, it is in the binding floor, and none
of this has any effect on that floor but to add other objects to it.
"""

import math
from collections.abc import Sequence

from secure_fusion_ros.common.numbers import clamp
from secure_fusion_ros.safety import polygon
from secure_fusion_ros.safety.floor import Floor, States, is_open
from secure_fusion_ros.safety.intervals import Interval, touches
from secure_fusion_ros.safety.limits import FASTEST_RATE
from secure_fusion_ros.safety.polygon import GAP, SPEED, Polygon

LEAST_DOUBT, MOVING_DOUBT, MOST_DOUBT = 0.2, 1.0, 10.0
"""In s. An object that has moved as none may is doubted for twice as long as that took to show,
since one that reverses slowly fits its floor for long. The second is for one that drives on."""
LEAST_JUMP = 0.5
"""In m. No other object can take the place of one that is so near to it."""


class Floors:
    def __init__(self, braking: float) -> None:
        self._braking = braking
        self.binding: Floor | None = None
        """We have been inside its envelope, and so must stay there."""
        self.new: Floor | None = None
        """Of what has cut in, or was there when we began to drive."""
        self.former: Floor | None = None
        """It was binding until its object was gone. It stays until the new floor has passed it."""
        self._former_is_hidden = False
        self._doubt_left = self._steady_for = 0.0

    @property
    def present(self) -> list[Floor]:
        return [floor for floor in (self.binding, self.new) if floor]

    @property
    def in_force(self) -> Floor | None:
        """A former floor waits while a nearer object hides it, as we would hit that one first."""
        return self.binding or (None if self._former_is_hidden else self.former)

    @property
    def is_doubted(self) -> bool:
        """Whether the nearest object has lately reversed, or braked too hard."""
        return self._doubt_left > 0.0

    def bind(self) -> None:
        """There is room behind the new floor."""
        self.binding, self.new, self.former = _merged(self.binding, self.new), None, None

    def release(self) -> None:
        """Someone else drives, and may leave the envelope."""
        self.binding, self.new, self.former = None, _merged(self.binding, self.new), None

    def take(
        self, pieces: Sequence[States], reach: float, elapsed: float, travel: Interval
    ) -> None:
        """A vote's pieces and their reach, so many s and m after the last."""
        for floor in filter(None, (self.binding, self.new, self.former)):
            floor.move_on(elapsed, travel)
        expected = self._nearest()
        was_binding = self.binding is not None and expected is self.binding.polygons[0]
        for floor in self.present:
            floor.cut_down(pieces)
        self._drop_what_is_gone()
        strangers = self._strangers(pieces, reach)
        self._doubt_left, self._steady_for = self._doubt_left - elapsed, self._steady_for + elapsed
        if expected and self._is_gone(expected):
            if self._follow_jump(expected, strangers, elapsed, was_binding):
                return
            self._doubt_left = self._steady_for = 0.0
        if strangers:
            self._add_new(pieces, strangers)
        self._shorten_doubt()
        self._hand_over()

    def _nearest(self) -> Polygon:
        return min((each.polygons[0] for each in self.present), key=polygon.nearest, default=[])

    def _nearest_gap(self) -> float:
        return polygon.nearest(nearest) if (nearest := self._nearest()) else math.inf

    def _is_gone(self, expected: Polygon) -> bool:
        return self._nearest_gap() > polygon.extent(expected, GAP)[1]

    def _drop_what_is_gone(self) -> None:
        if self.new and not self.new.polygons:
            self.new, self._former_is_hidden = None, False
        if self.binding and not self.binding.polygons:
            self.binding, self.former, self._former_is_hidden = None, self.binding, False

    def _strangers(self, pieces: Sequence[States], reach: float) -> Sequence[States]:
        """The pieces that are nearer than all known objects, and that those cannot explain."""
        if not self.present:
            return pieces
        return [each for each in pieces if each.gaps[0] <= reach < self._nearest_gap()]

    def _follow_jump(
        self, expected: Polygon, strangers: Sequence[States], elapsed: float, was_binding: bool
    ) -> bool:
        """Strangers right beside an object that is gone are that object. It broke an assumption.

        Its floor moves to them, and keeps its speed. What comes towards us is taken to stand.
        """
        (near, far), jump = polygon.extent(expected, GAP), max(FASTEST_RATE * elapsed, LEAST_JUMP)
        if not any(touches(each.gaps, [(near - jump, far + jump)]) for each in strangers):
            return False
        floor = Floor(strangers, self._braking, max(polygon.extent(expected, SPEED)[0], 0.0))
        if was_binding:
            self.binding, self.former = _merged(self.binding, floor), None
        else:
            self.new = _merged(self.new, floor)
        self._doubt_left = clamp(2 * self._steady_for, LEAST_DOUBT, MOST_DOUBT)
        self._steady_for = 0.0
        return True

    def _add_new(self, pieces: Sequence[States], strangers: Sequence[States]) -> None:
        """The newcomer may be in any piece. If the strangers come towards us, they count too."""
        floor = Floor(pieces, self._braking)
        floor.absorb(Floor(strangers, self._braking))
        self.new, self._steady_for = _merged(self.new, floor), 0.0
        if self.former and self.former.motion.position > floor.motion.position:
            self._former_is_hidden = True

    def _shorten_doubt(self) -> None:
        if is_open(self._nearest()):
            self._doubt_left, self._steady_for = min(self._doubt_left, LEAST_DOUBT), 0.0
        elif polygon.extent(self._nearest(), SPEED)[0] > 0.0:
            self._doubt_left = min(self._doubt_left, MOVING_DOUBT)

    def _hand_over(self) -> None:
        """What we kept clear of the former floor, we are clear of a new one that has passed it."""
        if not (self.former and self.new):
            return
        if self.former.is_beyond(self.new):
            self.former.raise_to(self.new.motion)
        elif self._former_is_hidden:
            self.former = None
        else:
            self.bind()


def _merged(one: Floor | None, other: Floor | None) -> Floor | None:
    if one and other:
        one.absorb(other)
    return one or other
