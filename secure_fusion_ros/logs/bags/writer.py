"""Writing a rosbag2 folder in MCAP."""

import struct
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from rosbags import interfaces
from rosbags.rosbag2 import StoragePlugin, Writer
from rosbags.typesys import Stores, get_typestore

from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.common.float32 import as_float32
from secure_fusion_ros.common.time import split_time
from secure_fusion_ros.fusion.inputs.frames import TF_STATIC
from secure_fusion_ros.parameters.inputs import Bumper

_CDR = b"\x00\x01\x00\x00"
_STAMP = struct.Struct("<4siI")
_TWIST = struct.Struct("<6d")
_VECTOR = struct.Struct("<3d")
_ODOMETRY = struct.Struct("<I4x I4x 48xd 288x d32xd 288x")
"""Two empty frame ids, the pose with its covariance, and the twist with its covariance."""
_UNSET = interfaces.QosTime(0, 0)
_LATCHED = interfaces.Qos(
    interfaces.QosHistory.KEEP_LAST,
    1,
    interfaces.QosReliability.RELIABLE,
    interfaces.QosDurability.TRANSIENT_LOCAL,
    _UNSET,
    _UNSET,
    interfaces.QosLiveliness.AUTOMATIC,
    _UNSET,
    False,
)


class BagWriter:
    """Writes `folder`, which must be new or empty. Close it, or use it as a context manager.

    `time_ns` is the log time of a message, and `stamp_ns` the stamp in its header.
    """

    def __init__(self, folder: Path, frame_id: str = "bumper") -> None:
        if folder.is_dir() and not any(folder.iterdir()):
            folder.rmdir()
        if folder.exists():
            raise InputError(f"{folder} exists: a bag is never written over another")
        self._folder = folder
        self._types = get_typestore(Stores.ROS2_JAZZY)
        self._connections: dict[str, interfaces.Connection] = {}
        name = frame_id.encode() + b"\0"
        frame = struct.pack("<I", len(name)) + name
        # The body of a `TwistStamped` is aligned to eight bytes; that of a `Range` not at all.
        self._twist_frame = frame + bytes(-len(frame) % 8)
        self._range_frame = frame
        self._range = struct.Struct(f"<{1 + -(len(frame) + 1) % 4}x5f")
        # Version 8 is the last whose QoS profiles Humble can parse.
        self._writer = Writer(folder, version=8, storage_plugin=StoragePlugin.MCAP)
        self._writer.open()
        self._open = True

    def __enter__(self) -> "BagWriter":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()  # After an error too: what was recorded until then is worth keeping.

    def close(self) -> None:
        if self._open:
            self._open = False
            self._writer.close()

    def write_range(
        self,
        topic: str,
        time_ns: int,
        stamp_ns: int,
        distance: float,
        min_range: float = 0.0,
        max_range: float = 0.0,
    ) -> None:
        """A `sensor_msgs/Range`, in metres."""
        # With `variance`: Humble ignores the four extra bytes, while later releases need them.
        body = self._range.pack(0.0, *map(as_float32, (min_range, max_range, distance)), 0.0)
        data = _header(stamp_ns) + self._range_frame + body
        self._write(topic, "sensor_msgs/msg/Range", time_ns, data)

    def write_rate(self, topic: str, time_ns: int, stamp_ns: int, value: float) -> None:
        """A `geometry_msgs/TwistStamped` with `value`, in m/s, as `twist.linear.x`."""
        data = _header(stamp_ns) + self._twist_frame + _TWIST.pack(value, 0, 0, 0, 0, 0)
        self._write(topic, "geometry_msgs/msg/TwistStamped", time_ns, data)

    def write_range_and_rate(
        self, topic: str, time_ns: int, stamp_ns: int, distance: float, rate: float
    ) -> None:
        """A `geometry_msgs/Vector3Stamped`, with these two as x and y."""
        data = _header(stamp_ns) + self._twist_frame + _VECTOR.pack(distance, rate, 0)
        self._write(topic, "geometry_msgs/msg/Vector3Stamped", time_ns, data)

    def write_odometry(self, topic: str, time_ns: int, speed: float, yaw_rate: float) -> None:
        """A `nav_msgs/Odometry` with no frames and no pose."""
        body = _ODOMETRY.pack(1, 1, 1.0, speed, yaw_rate)
        self._write(topic, "nav_msgs/msg/Odometry", time_ns, _header(time_ns) + body)

    def write_bumper(self, time_ns: int, bumper: Bumper, frame: str) -> None:
        """The transform to `frame`, which is at the bumper, on `/tf_static`."""

        def make(kind: str, *fields: Any) -> object:
            return self._types.types[kind.replace("/", "/msg/")](*fields)

        stamp = make("builtin_interfaces/Time", *split_time(time_ns))
        shift = make("geometry_msgs/Vector3", bumper.x, bumper.y, bumper.z)
        transform = make(
            "geometry_msgs/TransformStamped",
            make("std_msgs/Header", stamp, bumper.frame),
            frame,
            make("geometry_msgs/Transform", shift, make("geometry_msgs/Quaternion", 0, 0, 0, 1)),
        )
        kind = "tf2_msgs/msg/TFMessage"
        data = self._types.serialize_cdr(make("tf2_msgs/TFMessage", [transform]), kind)
        self._write(TF_STATIC, kind, time_ns, bytes(data), [_LATCHED])

    def write_flag(self, topic: str, time_ns: int, value: bool) -> None:
        """A latched `std_msgs/Bool`."""
        self._write(topic, "std_msgs/msg/Bool", time_ns, _CDR + bytes([value]), [_LATCHED])

    def write_flags(self, topic: str, time_ns: int, values: Sequence[bool]) -> None:
        """A latched `std_msgs/UInt8MultiArray` without a layout."""
        data = _CDR + struct.pack("<3I", 0, 0, len(values)) + bytes(values)
        self._write(topic, "std_msgs/msg/UInt8MultiArray", time_ns, data, [_LATCHED])

    def _write(
        self, topic: str, kind: str, time_ns: int, data: bytes, qos: Sequence[interfaces.Qos] = ()
    ) -> None:
        if time_ns < 0:
            raise InputError(f"{self._folder.name}: a bag cannot hold times before zero")
        connection = self._connections.get(topic)
        if connection is None:
            connection = self._connections[topic] = self._writer.add_connection(
                "/" + topic.lstrip("/"), kind, typestore=self._types, offered_qos_profiles=qos
            )
        self._writer.write(connection, time_ns, data)


def _header(stamp_ns: int) -> bytes:
    return _STAMP.pack(_CDR, *split_time(stamp_ns))
