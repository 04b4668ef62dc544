"""Where each sensor sits: by its `mount`, or by `/tf_static` and its messages' frame."""

import math
from typing import Any

from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.fusion.inputs.config import FARTHEST_MOUNT, InputType, Mount, SensorConfig
from secure_fusion_ros.fusion.inputs.placement import (
    OPTICAL,
    UNMOVED,
    Placement,
    from_mount,
    from_quaternion,
)
from secure_fusion_ros.parameters.inputs import Bumper

TF_STATIC = "/tf_static"
MAX_FRAMES, MAX_DEPTH, MAX_NAME = 10_000, 100, 200
WORLD_FRAMES = frozenset(
    {"map", "odom", "odom_combined", "world", "earth", "utm", "enu", "ned", "camera_init"}
)
BODY_FRAMES = frozenset({"base_link", "base_footprint"})


class WorldFrameError(InputError):
    """No later message of this sensor will be any better."""


class Frames:
    """The tree of static transforms. The first one of each frame stays."""

    def __init__(self, bumper: Bumper) -> None:
        self.bumper = bumper
        self._parents: dict[str, tuple[str, Placement]] = {}
        self.problem = ""

    def add(self, message: Any) -> None:
        """A `tf2_msgs/TFMessage`, from rclpy or a bag."""
        for each in message.transforms:
            child, parent = _name(each.child_frame_id), _name(each.header.frame_id)
            shift, turn = each.transform.translation, each.transform.rotation
            origin, quaternion = (shift.x, shift.y, shift.z), (turn.x, turn.y, turn.z, turn.w)
            if not (math.isfinite(sum(origin)) and 0.5 < math.hypot(*quaternion) < 2):
                self.problem = f"the transform of '{child}' is not valid, and is left out"
            elif len(self._parents) < MAX_FRAMES:
                link = parent, from_quaternion(*quaternion)._replace(origin=origin)
                if self._parents.setdefault(child, link) != link:
                    self.problem = f"the transform of '{child}' has changed; the first one stays"

    def find(self, frame: str) -> Placement | None:
        """As seen from the bumper; `None` while no transforms lead there."""
        bumper, sensor = self.bumper, self._ancestors(frame)
        for name, base in self._ancestors(_name(bumper.frame)).items():
            if name in sensor:
                base = base.holding(Placement(origin=(bumper.x, bumper.y, bumper.z)))
                return base.inverse().holding(sensor[name])
        return None

    def _ancestors(self, frame: str) -> dict[str, Placement]:
        """Where `frame` lies in itself, in its parent, and so on."""
        found = {frame: UNMOVED}
        while frame in self._parents and len(found) < MAX_DEPTH:
            parent, link = self._parents[frame]
            if parent in found:
                break
            found[parent], frame = link.holding(found[frame]), parent
        return found


class Mounting:
    """Of one sensor. The first frame that can be placed stays, so a change buys nothing."""

    def __init__(self, sensor: SensorConfig, frames: Frames) -> None:
        self._sensor, self._frames = sensor, frames
        self._frame: str | None = None
        self.placement: Placement | None = None
        """Of the axes that its numbers are in."""
        self.knows_height = sensor.mount.z is not None
        self.is_optical = False
        self.beam: Mount | None = None
        """For a single beam that `/tf_static` has placed: the `mount` that it stands for."""
        self.problem = ""

    def see(self, frame: str | None) -> None:
        """Take the frame of a message. `None`: its type has none."""
        frame = frame and _name(frame)
        if self.placement is None:
            self._frame, self.problem = frame, ""
            self._place(frame)
        elif frame != self._frame and not self.problem:
            self.problem = (
                f"its frame has changed from '{self._frame}' to '{frame}', which is ignored"
            )

    def _place(self, frame: str | None) -> None:
        sensor, name = self._sensor, (frame or "").rpartition("/")[2].lower()
        is_spatial = sensor.type in (InputType.OBJECTS, InputType.POINT_CLOUD)
        if is_spatial and name in WORLD_FRAMES:
            raise WorldFrameError(
                f"{sensor.name}: its messages are in the world frame '{frame}', which says "
                "nothing of the gap; use a topic in a frame that is fixed to the vehicle"
            )
        is_camera, is_mounted = "optical" in name.split("_"), sensor.mount != Mount()
        # A beam, a scan and the path in `object_x` point forwards in any frame.
        self.is_optical = is_camera and is_spatial and not (sensor.object_x or sensor.object_range)
        if frame is None or is_mounted or not self._frames.bumper.frame:
            body: Placement | None = from_mount(sensor.mount)
            if name in BODY_FRAMES and not is_mounted:
                self.problem = (
                    f"its data is in '{frame}', so the gap counts from there and not from the "
                    "bumper: it reads too long, and we can collide. Set `bumper`, or its `mount`"
                )
        else:
            body = self._look_up(frame, is_camera)
        self.placement = body.holding(OPTICAL) if body and self.is_optical else body

    def _look_up(self, frame: str, is_camera: bool) -> Placement | None:
        found, base = self._frames.find(frame), self._frames.bumper.frame
        if found is None:
            self.problem = (
                f"no reading, as {TF_STATIC} has no transform from its frame '{frame}' to '{base}'"
            )
            return None
        body = found.holding(OPTICAL.inverse()) if is_camera else found
        forwards = body.rotation[0][0]
        if max(map(abs, body.origin)) > FARTHEST_MOUNT:
            self.problem = f"no reading, as its frame '{frame}' lies far from the vehicle"
        elif not self._sensor.sees_shapes and forwards <= 0.5:
            self.problem = f"no reading, as the beam along x of '{frame}' does not point ahead"
        else:
            self.knows_height = True
            if not self._sensor.sees_shapes:
                self.beam = Mount(x=body.origin[0], z=0.0, yaw=math.acos(min(forwards, 1.0)))
            return body
        return None


def _name(frame: object) -> str:
    """ROS 1 wrote a slash in front."""
    return str(frame)[:MAX_NAME].lstrip("/")
