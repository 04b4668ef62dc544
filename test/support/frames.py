"""Transforms and clouds, as bare namespaces."""

import numpy as np
from scipy.spatial.transform import Rotation

from support.objects import thing

OPTICAL = Rotation.from_euler("ZYX", [-np.pi / 2, 0, -np.pi / 2])


def transforms(*links):
    """Each is (parent, child, origin, rotation or None)."""

    def link(parent, child, origin, turn):
        quaternion = (Rotation.identity() if turn is None else turn).as_quat()
        return thing(
            header__frame_id=parent,
            child_frame_id=child,
            transform__translation=thing(**dict(zip("xyz", map(float, origin), strict=True))),
            transform__rotation=thing(**dict(zip("xyzw", quaternion.tolist(), strict=True))),
        )

    return thing(transforms=[link(*each) for each in links])


def as_seen(points, origin, turn):
    return turn.inv().apply(np.array(points, float) - origin)


def cloud_of(points):
    data = np.asarray(points, np.float32).tobytes()
    fields = [thing(name=name, offset=4 * index, datatype=7) for index, name in enumerate("xyz")]
    size = {"height": 1, "width": len(points), "point_step": 12, "row_step": len(data)}
    return thing(fields=fields, is_bigendian=False, data=data, **size)
