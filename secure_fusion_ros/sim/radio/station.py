"""One vehicle's radio and GNSS receiver, on a shared channel."""

import cmath
import math
import random

from secure_fusion_ros.cacc.senders.beacon import Beacon
from secure_fusion_ros.cacc.senders.geodesy import Place, Plane, heading_of
from secure_fusion_ros.common.time import NEVER, SECOND
from secure_fusion_ros.sim.radio.config import RadioModel
from secure_fusion_ros.sim.sensors import Metronome
from secure_fusion_ros.sim.traffic.bodies import Body
from secure_fusion_ros.sim.traffic.road import Road

EARTH = Plane(Place(0.0, 0.0))
"""The road begins eastwards on the equator, where one plane serves for the longest drives."""
HEADING_ERROR = 0.5
"""Of a sender's heading: one standard deviation, in degrees."""
CAM_PERIODS = (SECOND // 10, SECOND)
"""The shortest and the longest."""
CAM_DISTANCE, CAM_TURN, CAM_SPEED = 4.0, 4.0, 0.5
"""A CAM is due after a change of so many m, degrees or m/s."""


def true_beacon(sender: str, body: Body, road: Road) -> Beacon:
    is_oncoming = body.speed < 0.0
    pose = road.pose_on_earth(body.rear if is_oncoming else body.front)
    velocity = complex(body.speed * (1 - pose.curvature * body.left), body.side_speed)
    heading = heading_of(pose.direction * cmath.rect(1.0, cmath.phase(velocity)))
    acceleration = -body.acceleration if is_oncoming else body.acceleration
    place = EARTH.place_at(pose.beside(body.left))
    return Beacon(sender, *place, heading, body.length, abs(velocity), acceleration)


class Station:
    def __init__(self, model: RadioModel, body: Body, now: int, rng: random.Random) -> None:
        self._model, self._rng, self._start = model, rng, now
        self.id = self.former_id = self._new_id()
        self._id_since, self._id_lasts = body.rear, rng.random() * (model.id_change or math.inf)
        self._metronome = Metronome(model.rate)
        self._error, self._error_time = 0j, NEVER
        self._last_cam: tuple[int, Beacon] | None = None

    def _new_id(self) -> str:
        return str(self._rng.getrandbits(32))

    def place(self, truth: Place, now: int) -> Place:
        """As its receiver gives it. The error is a Gauss-Markov process."""
        model, elapsed = self._model, (now - self._error_time) / SECOND
        if elapsed:
            kept = math.exp(-elapsed / model.error_time) if model.error_time else 0.0
            fresh = complex(self._rng.gauss(0.0, 1.0), self._rng.gauss(0.0, 1.0))
            self._error = kept * self._error + math.sqrt(1 - kept**2) * model.position_error * fresh
            self._error_time = now
        return EARTH.place_at(EARTH.vector_to(truth) + self._error)

    def beacon(self, body: Body, road: Road, now: int) -> Beacon | None:
        """Call this in each step. It gives the message that is due, if any."""
        model = self._model
        if not (model.cam or self._metronome.ticks(now - self._start)):
            return None
        if model.id_change and abs(body.rear - self._id_since) >= self._id_lasts:
            self.former_id, self.id, self._id_since = self.id, self._new_id(), body.rear
            self._id_lasts = self._rng.uniform(0.7, 1.3) * model.id_change
        truth = true_beacon(self.id, body, road)
        if model.cam and not self._is_cam_due(truth, now):
            return None
        self._last_cam, place = (now, truth), self.place(truth.place, now)
        return truth._replace(
            latitude=place.latitude,
            longitude=place.longitude,
            heading=(truth.heading + self._rng.gauss(0.0, HEADING_ERROR)) % 360.0,
            position_error=model.position_error,
        )

    def _is_cam_due(self, truth: Beacon, now: int) -> bool:
        if self._last_cam is None:
            return True
        (then, last), (shortest, longest) = self._last_cam, CAM_PERIODS
        has_changed = (
            abs(EARTH.vector_to(truth.place) - EARTH.vector_to(last.place)) > CAM_DISTANCE
            or abs(math.remainder(truth.heading - last.heading, 360.0)) > CAM_TURN
            or abs(truth.speed - last.speed) > CAM_SPEED
        )
        return now - then >= (shortest if has_changed else longest)
