import math
from types import SimpleNamespace

import numpy as np
import pytest
from rosbags.typesys import Stores, get_typestore
from scipy.spatial.transform import Rotation

from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.fusion.inputs.config import SensorConfig
from secure_fusion_ros.fusion.inputs.path import OwnPath
from secure_fusion_ros.fusion.inputs.reader import SensorReader
from secure_fusion_ros.parameters.inputs import EgoMotion, OdometryInput

TYPES = get_typestore(Stores.ROS2_HUMBLE).types
INF, NAN = math.inf, math.nan


def read(message, bend=None, **settings):
    """`bend` is the radius of our path, to the left."""
    path = OwnPath(OdometryInput(topic="odom" if bend else ""))
    if bend:
        path.add(EgoMotion(20.0, 20.0 / bend), 0)
    return SensorReader(0, SensorConfig.load(settings, name="front"), path).read(message, 0)


def distance(message, **settings):
    return read(message, **settings).distance


def scan(beams, fill=30.0, first=-180, step=1):
    """A full circle of beams one degree apart; `beams` gives some by their index."""
    ranges = np.full(360, fill, np.float32)
    ranges[list(beams)] = list(beams.values())
    angles = math.radians(first), 0.0, math.radians(step)
    return TYPES["sensor_msgs/msg/LaserScan"](None, *angles, 0.0, 0.0, 0.5, 80.0, ranges, [])


def cloud(points, kind="<f4", rows=1, padding=0):
    size = np.dtype(kind).itemsize
    table = np.zeros((len(points), 4), kind)  # Intensity, z, y, x: the order must not matter.
    table[:, :0:-1] = np.reshape(points, (-1, 3))
    data = b"".join(row.tobytes() + bytes(padding) for row in np.split(table, rows))
    fields = [
        TYPES["sensor_msgs/msg/PointField"](name, size * column, 7 if size == 4 else 8, 1)
        for name, column in zip("zyx", (1, 2, 3), strict=True)
    ]
    return TYPES["sensor_msgs/msg/PointCloud2"](
        None, rows, len(points) // rows, fields, kind[0] == ">", 4 * size, len(data) // rows,
        np.frombuffer(data, np.uint8), False,
    )  # fmt: skip


def test_humbles_range_without_variance_is_read():
    message = TYPES["sensor_msgs/msg/Range"](None, 0, 0.1, 0.2, 5.0, 3.5)
    assert read(message)[2:] == (3.5, 0.2, 5.0)


@pytest.mark.parametrize(
    ("message", "expected"),
    [
        (scan({179: 12.0, 180: 12.25, 181: 12.5, 90: 1.0, 91: 1.0, 92: 1.0}), 12.5),
        (scan({177: 2.0, 183: 3.0}), 30.0),  # Stray returns.
        (scan({179: 0.0, 180: NAN, 181: 0.1, 182: 0.0}), 30.0),  # Discarded by REP 117.
        (scan({179: -INF, 180: -INF, 181: -INF}), -INF),
        (scan({}, fill=INF), INF),
        (scan({}, fill=81.0), INF),
        (scan({}, fill=NAN), NAN),
        (scan({359: 7.0, 0: 7.0, 1: 7.0}, first=0), 7.0),  # The sector straddles the seam.
        (scan({89: 7.0, 90: 7.0, 91: 7.0}, first=90, step=-1), 7.0),
    ],
)
def test_a_scan_gives_the_third_nearest_return_of_its_sector(message, expected):
    assert distance(message, type="laser_scan") == pytest.approx(expected, nan_ok=True)


def test_a_scanner_that_sends_zero_for_no_return_can_be_configured():
    assert distance(scan({}, fill=0.0), type="laser_scan", no_target_values=[0]) == INF


@pytest.mark.parametrize(
    "layout", [{}, {"kind": ">f4"}, {"kind": "<f8"}, {"rows": 2, "padding": 12}]
)
def test_a_cloud_gives_the_third_nearest_point_of_its_box(layout):
    car = [(20.0, 0, 0.5), (20.25, 0.5, 1), (20.5, -0.5, 1), (20.75, 0, 1)]
    elsewhere = [(5, 3, 0.5), (5, 0, -1.5), (5, 0, 4), (-5, 0, 0), (NAN, NAN, NAN), (0, 0, 0)]
    rain = [(3, 0, 1), (300, 0, 0)]
    assert distance(cloud(elsewhere * 3 + car + rain, **layout), type="point_cloud") == 20.25


@pytest.mark.parametrize("points", [[], [(5, 3, 0)] * 5])
def test_an_empty_box_is_no_target(points):
    assert distance(cloud(points), type="point_cloud") == INF


@pytest.mark.parametrize(
    "damage", [{"width": 2**32 - 1}, {"fields": []}, {"point_step": 0}, {"row_step": 999}]
)
def test_a_malformed_cloud_is_refused_by_the_sensors_name(damage):
    message = cloud([(5, 0, 0)] * 4, rows=2)
    vars(message).update(damage)
    with pytest.raises(InputError, match="front: cannot read"):
        distance(message, type="point_cloud")


def test_a_field_is_followed_and_scaled_and_an_empty_list_is_no_target():
    settings = {"type": "field", "field": "objects[0].distance", "scale": 0.001}
    assert distance(SimpleNamespace(objects=[SimpleNamespace(distance=12500)]), **settings) == 12.5
    assert distance(SimpleNamespace(objects=[]), **settings) == INF
    with pytest.raises(InputError, match="objects"):
        distance(SimpleNamespace(tracks=[]), **settings)


@pytest.mark.parametrize("point", [(NAN, NAN, NAN), (0, 0, 0)])
@pytest.mark.parametrize("mount", [{}, {"x": 1.5, "z": 0.6}])
def test_a_blind_cloud_is_invalid(point, mount):
    assert math.isnan(distance(cloud([point] * 50), type="point_cloud", mount=mount))


@pytest.mark.parametrize("yaw", [0.0, math.pi, math.pi / 2, -0.3])
@pytest.mark.parametrize("pitch", [0.0, math.radians(1), math.radians(-8)])
def test_a_mounted_lidar_sees_the_car_and_not_the_ground(yaw, pitch):
    ground = [(x, y, 0.0) for x in range(2, 80) for y in (-0.5, 0, 0.5)]
    car = [(30.0, y, z) for y in (-0.5, 0, 0.5) for z in (0.5, 1.0)]
    mount = {"x": -2.0, "y": 0.4, "z": 0.6, "yaw": yaw, "pitch": pitch}
    points = (
        Rotation.from_euler("ZY", [yaw, pitch])
        .inv()
        .apply(np.array(ground + car) - [-2.0, 0.4, 0.6])
    )
    assert distance(cloud(points), type="point_cloud", mount=mount) == pytest.approx(30, abs=1e-3)


def on_arc(radius, along, left=0.0):
    angle = along / radius
    return (radius - left) * math.sin(angle), radius - (radius - left) * math.cos(angle)


@pytest.mark.parametrize("radius", [300.0, -300.0, 150.0])
@pytest.mark.parametrize("yaw", [0.0, math.pi])
def test_in_a_bend_scans_and_clouds_see_the_car_and_not_the_guard_rail(radius, yaw):
    rail = [on_arc(radius, s, side) for s in np.arange(1, 90, 0.05) for side in (-2.2, 2.2)]
    car = [on_arc(radius, 40, left) for left in np.linspace(-0.9, 0.9, 40)]
    points, expected = np.array(rail + car), pytest.approx(on_arc(radius, 40)[0], abs=0.5)
    message = cloud([(x * math.cos(yaw), y * math.cos(yaw), 0.5) for x, y in points])
    assert distance(message, bend=radius, type="point_cloud", mount={"yaw": yaw}) == expected
    ranges = np.full(1440, np.inf, np.float32)
    beams = np.round(np.degrees(np.arctan2(points[:, 1], points[:, 0]) - yaw) * 4).astype(int)
    np.minimum.at(ranges, beams % 1440, np.hypot(*points.T))
    message = scan({}, first=0, step=0.25)
    message.ranges = ranges
    assert distance(message, bend=radius, type="laser_scan", mount={"yaw": yaw}) == expected


def test_a_single_beam_counts_from_its_mount():
    assert SensorConfig.load({"mount.x": -1.5}).gap(20.0) == 18.5
