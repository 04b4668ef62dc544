"""The half of a vehicle that `cacc_node` runs: rounds, our own motion and V2V in, commands out."""

import math
from collections.abc import Hashable

from secure_fusion_ros.cacc.controller import CaccController, Command
from secure_fusion_ros.cacc.senders.beacon import LARGEST_ERROR, Beacon, id_text
from secure_fusion_ros.cacc.senders.geodesy import Place
from secure_fusion_ros.cacc.senders.own_place import Fix
from secure_fusion_ros.cacc.signals import MAX_ACCELERATION
from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.common.time import NEVER, SECOND
from secure_fusion_ros.wiring.values import as_number, as_stamp, as_time

USUAL_LENGTH = 4.5
"""In m, for a sender that gives none."""


class ControlHalf:
    def __init__(self, controller: CaccController) -> None:
        self.controller = controller
        self._commanded_at = NEVER

    @property
    def enabled(self) -> bool:
        """As the service `cacc/enable` sets it."""
        return self.controller.enabled

    @enabled.setter
    def enabled(self, enabled: bool) -> None:
        self.controller.enabled = bool(enabled)

    @property
    def override(self) -> bool:
        """As the `override` input sets it: true while a driver has the pedals."""
        return self.controller.overridden

    @override.setter
    def override(self, driver_acts: bool) -> None:
        self.controller.overridden = bool(driver_acts)

    @property
    def sender(self) -> Hashable | None:
        """The id of the sender that is our lead, as of the last step. `None`: there is none."""
        return self.controller.sender

    def resume(self) -> None:
        """As the service `cacc/resume`."""
        self.controller.resume()

    def add_speed(self, speed: float, stamp_ns: int, now: int) -> None:
        """For the controller alone, as where the fusion has no `odometry`."""
        now = self._move_to(now)
        self.controller.inputs.speed.set(as_number(speed), as_stamp(stamp_ns), now)

    def add_yaw_rate(self, yaw_rate: float, stamp_ns: int, now: int) -> None:
        """Likewise."""
        now = self._move_to(now)
        self.controller.inputs.yaw_rate.set(as_number(yaw_rate), as_stamp(stamp_ns), now)

    def add_acceleration(self, acceleration: float, stamp_ns: int, now: int) -> None:
        """Our own, in m/s², as from an IMU. It is optional."""
        now = self._move_to(now)
        self.controller.inputs.acceleration.set(as_number(acceleration), as_stamp(stamp_ns), now)

    def add_range_rate(self, rate: float, stamp_ns: int, now: int) -> None:
        now = self._move_to(now)
        if self.controller.config.relative_speed.topic:
            self.controller.inputs.relative_speed.set(as_number(rate), as_stamp(stamp_ns), now)

    def add_v2v(
        self,
        command: float | None,
        acceleration: float | None,
        speed: float | None,
        stamp_ns: int,
        now: int,
    ) -> None:
        """What the predecessor says of itself, in m/s² and m/s. `None`: not in this message.

        A CAM has only an acceleration and a speed. While no commands come, its acceleration stands
        in for one.
        """
        now = self._move_to(now)
        if not math.isnan(as_number(command)):
            self._commanded_at = now
        elif acceleration is not None and speed is not None:
            silence = (now - self._commanded_at) / SECOND
            if not 0.0 <= silence <= self.controller.config.v2v.timeout:
                command = acceleration
        values = (command, acceleration, speed)
        for signal, value in zip(self.controller.inputs.v2v, values, strict=True):
            if value is not None:
                signal.set(as_number(value), self._radio_stamp(stamp_ns, now), now)

    def add_beacon(self, beacon: Beacon, stamp_ns: int, now: int) -> None:
        """A message of anyone on a shared channel. Only those of the lead will count.

        With `v2v_input.sender`, only that sender is listened to, wherever it says that it is.
        """
        now, beacon, controller = self._move_to(now), self._checked(beacon), self.controller
        chosen = controller.config.v2v_input.sender
        if beacon.sender is None or (chosen and id_text(beacon.sender) == chosen):
            controller.inputs.v2v_sender = beacon.sender
            motion = beacon.wanted_acceleration, beacon.acceleration, beacon.speed
            self.add_v2v(*motion, stamp_ns, now)
        elif not chosen:
            controller.inputs.heard.add(beacon, self._radio_stamp(stamp_ns, now), now)

    def add_pose(
        self,
        latitude: float,
        longitude: float,
        heading: float | None,
        stamp_ns: int,
        now: int,
        position_error: float | None = None,
    ) -> None:
        """The middle of our front edge and our heading, as in a `Beacon`.

        Without a heading, it is found from how we move.
        """
        place = Place(as_number(latitude), as_number(longitude))
        self.add_fix(Fix(place, as_number(heading), as_number(position_error)), stamp_ns, now)

    def add_fix(self, fix: Fix, stamp_ns: int, now: int) -> None:
        self.controller.inputs.place.add(fix, as_stamp(stamp_ns), self._move_to(now))

    def control(self, now: int) -> Command:
        """Work out the next command."""
        return self.controller.step(self._move_to(now))

    def _move_to(self, now: int) -> int:
        return as_time(now)

    def _radio_stamp(self, stamp_ns: int, now: int) -> int:
        return as_stamp(stamp_ns) if self.controller.config.v2v_input.use_stamp else now

    def _checked(self, beacon: Beacon) -> Beacon:
        """With numbers that a vehicle can have, or else NaN; and with what it leaves out."""
        if not isinstance(beacon, Beacon):
            raise InputError(f"expected a Beacon, got {beacon!r}")
        latitude, longitude, heading, length, speed, *accelerations, error = map(
            as_number, beacon[1:]
        )
        acceleration, command = (
            a if abs(a) <= MAX_ACCELERATION else math.nan for a in accelerations
        )
        config = self.controller.config
        return Beacon(
            _as_id(beacon.sender),
            latitude,
            longitude,
            heading,
            USUAL_LENGTH * config.size if math.isnan(length) else length,
            speed,
            acceleration,
            command,
            min(error, LARGEST_ERROR) if error >= 0.0 else config.v2v.position_error,
        )


def _as_id(sender: Hashable) -> Hashable:
    try:
        hash(sender)
    except TypeError:
        return str(sender)
    return sender
