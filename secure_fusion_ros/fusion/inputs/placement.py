"""Where one set of axes lies in another."""

import math
from typing import Any, NamedTuple

import numpy as np

from secure_fusion_ros.fusion.inputs.config import Mount

Vector = tuple[float, float, float]
FORWARDS, LEFT, UP = range(3)


class Placement(NamedTuple):
    """A point of the inner axes is `rotation` times it, plus `origin`, in the outer ones."""

    rotation: tuple[Vector, Vector, Vector] = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))
    origin: Vector = (0.0, 0.0, 0.0)

    def turned(self, x: float, y: float, z: float) -> Vector:
        a, b, c = self.rotation
        return (
            a[0] * x + a[1] * y + a[2] * z,
            b[0] * x + b[1] * y + b[2] * z,
            c[0] * x + c[1] * y + c[2] * z,
        )

    def moved(self, x: float, y: float, z: float) -> Vector:
        x, y, z = self.turned(x, y, z)
        return x + self.origin[0], y + self.origin[1], z + self.origin[2]

    def along(self, axis: int, *coordinates: np.ndarray) -> np.ndarray:
        """One outer coordinate of many points. A scan has no third inner one."""
        total = np.full_like(coordinates[0], self.origin[axis])
        for share, values in zip(self.rotation[axis], coordinates, strict=False):
            if abs(share) > 1e-9:
                total += values if share == 1.0 else share * values
        return total

    def holding(self, inner: "Placement") -> "Placement":
        """The placement, in our outer axes, of what has the placement `inner` in our inner ones."""
        return _of(np.array(self.rotation) @ inner.rotation, self.moved(*inner.origin))

    def inverse(self) -> "Placement":
        back = np.array(self.rotation).T
        return _of(back, -back @ self.origin)


def _of(rotation: np.ndarray, origin: Any) -> Placement:
    a, b, c = (tuple(row) for row in rotation.tolist())
    x, y, z = map(float, origin)
    return Placement((a, b, c), (x, y, z))


UNMOVED = Placement()
OPTICAL = Placement(((0.0, 0.0, 1.0), (-1.0, 0.0, 0.0), (0.0, -1.0, 0.0)))
"""A camera's optical axes in those of its body: z forwards, x to the right, y down (REP 103)."""


def from_quaternion(x: float, y: float, z: float, w: float) -> Placement:
    """It need not be of unit length. With none at all, there is no rotation."""
    scale = 2 / (x * x + y * y + z * z + w * w or math.inf)
    cross = np.array([[0.0, -z, y], [z, 0.0, -x], [-y, x, 0.0]])
    return _of(np.eye(3) + scale * (w * cross + cross @ cross), (0, 0, 0))


def from_mount(mount: Mount) -> Placement:
    """
    >>> [round(each, 9) for each in from_mount(Mount(x=1, yaw=math.pi / 2)).moved(5, 0, 0)]
    [1.0, 5.0, 0.0]
    """
    placement = Placement(origin=(mount.x, mount.y, mount.z or 0.0))
    for axis, angle in [(UP, mount.yaw), (LEFT, mount.pitch), (FORWARDS, mount.roll)]:
        x, y, z = np.eye(3)[axis] * math.sin(angle / 2)
        placement = placement.holding(from_quaternion(x, y, z, math.cos(angle / 2)))
    return placement
