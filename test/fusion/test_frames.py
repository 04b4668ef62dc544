"""Where sensors sit, and which way their axes point. SciPy's rotations are the answer."""

import logging
import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from secure_fusion_ros import Health, Pipeline
from support.frames import OPTICAL, as_seen, cloud_of, transforms
from support.objects import thing

BUMPER = {"bumper": {"frame": "base_link", "x": 3.79}}
CAR = [(33.79, y, z) for y in (-0.5, 0, 0.5) for z in (0.6, 1.0)]
ROAD = [(x, y, 0.0) for x in np.arange(4, 60, 0.5) for y in (-0.5, 0, 0.5)]


def one_sensor(kind, sensor=(), **more):
    values = {"type": kind, "noise_bound": 0.1, "timeout": 1.0, **dict(sensor)}
    return Pipeline.load({"sensors": ["front"], "front": values, **more})


def gap(car, message, frame, now=10**9):
    message.header = thing(frame_id=frame, stamp__sec=0, stamp__nanosec=now)
    car.add_message("front", message, now)
    fused = car.step(now).fused
    return fused.distance if fused else math.nan


def poses(points):
    return thing(poses=[thing(position__x=x, position__y=y, position__z=z) for x, y, z in points])


def beam(distance):
    return thing(range=distance, min_range=0.0, max_range=0.0)


SHAPES = {
    "point_cloud": lambda seen: cloud_of(seen(CAR + ROAD)),
    "objects": lambda seen: poses(seen([(33.79, 0, 0.8), (20, 3.5, 0.8), (25, 0, 6)])),
}


@pytest.mark.parametrize("kind", SHAPES)
@pytest.mark.parametrize("seed", range(6))
def test_any_chain_of_transforms_leads_to_the_bumper(kind, seed):
    rng = np.random.default_rng(seed)
    (kit, own, _), (a, b) = Rotation.random(3, random_state=seed), rng.uniform(-2, 2, (2, 3))
    car = one_sensor(kind, **BUMPER)
    message = SHAPES[kind](lambda points: as_seen(points, a + kit.apply(b), kit * own))
    car.add_transforms(transforms(("kit", "/front", b, own)))
    assert math.isnan(gap(car, message, "front"))
    # The bumper's frame is no root either.
    links = ("floor", "kit", np.add(a, (1, 0, 0)), kit), ("floor", "base_link", (1, 0, 0), None)
    car.add_transforms(transforms(*links))
    assert gap(car, message, "front", 2 * 10**9) == pytest.approx(30, abs=1e-3)


@pytest.mark.parametrize("kind", [*SHAPES, "range"])
def test_data_in_base_link_counts_from_the_bumper_or_gets_a_warning(kind, caplog):
    message = SHAPES[kind](np.array) if kind in SHAPES else beam(33.79)
    assert gap(one_sensor(kind, **BUMPER), message, "base_link") == pytest.approx(30, abs=1e-3)
    mounted = one_sensor(kind, {"mount": {"x": -3.0, "z": 0.0}}, **BUMPER)
    assert gap(mounted, message, "unknown") == pytest.approx(30.79, abs=1e-3)
    assert not caplog.text
    with caplog.at_level(logging.WARNING):
        gap(one_sensor(kind), message, "car1/base_link")
    assert "collide" in caplog.text and "bumper" in caplog.text


@pytest.mark.parametrize("kind", SHAPES)
@pytest.mark.parametrize("with_tf", [False, True])
def test_an_optical_frame_has_z_forwards(kind, with_tf):
    pitch, origin = Rotation.from_euler("y", 0.1), (2.0, 0.0, 1.3)
    mount = {"mount": {"x": 2.0 - 3.79, "z": 1.3, "pitch": 0.1}}
    car = one_sensor(kind, **BUMPER) if with_tf else one_sensor(kind, mount)
    car.add_transforms(transforms(("base_link", "camera_optical_frame", origin, pitch * OPTICAL)))
    message = SHAPES[kind](lambda points: as_seen(points, origin, pitch * OPTICAL))
    assert gap(car, message, "camera_optical_frame") == pytest.approx(30, abs=1e-3)


@pytest.mark.parametrize(("size", "turn"), [((1.8, 1.5, 4), None), ((4, 1.8, 1.5), OPTICAL.inv())])
def test_a_box_in_an_optical_frame_has_its_length_along_z(size, turn):
    (link,) = transforms(("", "", (0, 0, 0), turn)).transforms
    box = thing(
        bbox__center__position=thing(x=0.0, y=0.5, z=32.0),
        bbox__center__orientation=link.transform.rotation,
        bbox__size=thing(**dict(zip("xyz", size, strict=True))),
    )
    car = one_sensor("objects")
    assert gap(car, thing(detections=[box]), "camera_optical_frame") == pytest.approx(30)
    assert car.fusion.round.lead.width == pytest.approx(1.8)


def test_paths_that_were_written_for_an_optical_frame_keep_their_meaning():
    car = one_sensor("objects", {"object_x": "position.z", "object_y": "position.x"})
    assert gap(car, poses([(0, 0.5, 30)]), "camera_optical_frame") == pytest.approx(30)


def test_a_scanner_that_hangs_upside_down_and_looks_back():
    turn, origin = Rotation.from_euler("ZX", [2.0, math.pi]), (3.0, 0.2, 0.4)
    wall = as_seen([(13.79, y, 0.4) for y in np.linspace(-0.8, 0.8, 50)], origin, turn)
    ranges = np.full(720, np.inf)
    ranges[np.round(np.degrees(np.arctan2(wall[:, 1], wall[:, 0])) * 2).astype(int)] = np.hypot(
        wall[:, 0], wall[:, 1]
    )
    scan = thing(angle_min=0, angle_increment=math.radians(0.5), range_min=0.1, range_max=50)
    scan.ranges, car = ranges, one_sensor("laser_scan", **BUMPER)
    car.add_transforms(transforms(("base_link", "laser", origin, turn)))
    assert gap(car, scan, "laser") == pytest.approx(10, abs=0.02)


@pytest.mark.parametrize("distance", [20.0, 0.1, 45.0, 255.0])
def test_a_beam_from_tf_is_as_one_with_that_mount(distance):
    span = {"min_range": 0.5, "max_range": 40.0, "no_target_values": [255.0]}
    car = one_sensor("range", span, **BUMPER)
    car.add_transforms(transforms(("base_link", "a", (2.79, 0, 1), Rotation.from_euler("z", 0.3))))
    twin = one_sensor("range", span | {"mount": {"x": -1.0, "yaw": 0.3}})
    assert gap(car, beam(distance), "a") == pytest.approx(gap(twin, beam(distance), "a"))
    assert car.fusion.round.upper == pytest.approx(twin.fusion.round.upper, nan_ok=True)
    assert car.fusion.round.lower == pytest.approx(twin.fusion.round.lower, nan_ok=True)


@pytest.mark.parametrize("frame", ["ahead", "unknown", "map", "x_optical_frame", ""])
def test_a_liar_buys_nothing_with_another_frame(frame):
    sensors = {name: {"type": "objects", "noise_bound": 0.2} for name in "abc"}
    car = Pipeline.load({"sensors": list(sensors), **sensors, **BUMPER})
    car.add_transforms(transforms(("base_link", "ahead", (10, 0, 0), None)))
    for tick in range(1, 50):
        now = tick * 10**8
        for name in sensors:
            lies = name == "a" and tick > 10
            message = poses([(23.79 if lies else 33.79, 0, 1)])
            message.header = thing(frame_id=frame if lies else "base_link")
            car.add_message(name, message, now)
        fused = car.step(now).fused
    assert fused.distance == pytest.approx(30) and fused.health[0] is Health.ATTACKED


@pytest.mark.parametrize(
    "links",
    [
        [("b", "a", (0, 0, 0), None), ("a", "b", (0, 0, 0), None)],
        [("base_link", "a", (math.nan, 0, 0), None)],
        [("base_link", "a", (1e9, 0, 0), None)],
        [("base_link", "a", (0, 0, 0), Rotation.from_euler("z", 2))],
    ],
    ids=["a loop", "NaN", "far away", "sideways"],
)
def test_a_transform_that_is_of_no_use_gives_no_reading_and_names_the_frame(links, caplog):
    car = one_sensor("range", **BUMPER)
    car.add_transforms(transforms(*links))
    assert math.isnan(gap(car, beam(20.0), "a")) and "'a'" in caplog.text


@pytest.mark.parametrize(
    ("yaw", "corners", "expected"),
    [
        (0.0, [(-6, -0.9), (-6, 0.9), (6, 0.9), (6, -0.9)], 20),
        (math.pi / 2, [(-0.9, 6), (0.9, 6), (0.9, -6), (-0.9, -6)], 20),
        (0.0, [(-6, -0.5), (-6, 12), (-5, 12), (-5, -0.5)], 20),  # A wall that ends in our lane.
        (0.0, [(-6, 3), (-6, 12), (6, 12), (6, 3)], math.inf),
    ],
)
def test_autowares_polygon_begins_where_its_footprint_does(yaw, corners, expected):
    pose = thing(position=thing(x=26.0, y=0.0, z=0.5))
    pose.orientation = thing(x=0.0, y=0.0, z=math.sin(yaw / 2), w=math.cos(yaw / 2))
    item = thing(
        kinematics__pose_with_covariance__pose=pose,
        shape__type=2,
        shape__dimensions=thing(x=0.0, y=0.0, z=1.5),
        shape__footprint__points=[thing(x=x, y=y) for x, y in corners],
    )
    assert gap(one_sensor("objects"), thing(objects=[item]), "front") == pytest.approx(expected)


@pytest.mark.parametrize("name", ["bumper", "override", "odometry"])
def test_a_sensor_may_still_have_the_name_of_a_new_section(name):
    config = Pipeline.load({"sensors": [name], name: {"noise_bound": 0.1}}).fusion.config
    assert type(config).load(config.values()) == config


def turned(x, y, yaw):
    turn = thing(x=0.0, y=0.0, z=math.sin(yaw / 2), w=math.cos(yaw / 2))
    return thing(position=thing(x=x, y=y, z=0.5), orientation=turn)


def sizes(length, width):
    return thing(x=length, y=width, z=1.5)


BOXES = {
    "DetectedObjects": lambda pose, size, yaw: thing(
        objects=[thing(kinematics__pose_with_covariance__pose=pose, shape__dimensions=size)]
    ),
    "Detection3DArray": lambda pose, size, yaw: thing(
        detections=[thing(bbox__center=pose, bbox__size=size, results=[])]
    ),
    "ObjectArray": lambda pose, size, yaw: thing(
        objects=[thing(pose=pose, shape=thing(type=1, dimensions=[size.x, size.y, size.z]))]
    ),
    "RadarObjects": lambda pose, size, yaw: thing(
        objects=[thing(position=pose.position, orientation=yaw, size=size, measurement_status=1)]
    ),
}


@pytest.mark.parametrize("kind", BOXES)
@pytest.mark.parametrize(
    ("x", "y", "yaw", "length", "width", "expected"),
    [
        (30, 4, math.pi / 2, 12, 2.5, 28.75),  # A lorry across our lane.
        (30, 4, 0, 2.5, 12, 28.75),  # The same, with its sizes swapped.
        (30, 0, -math.pi / 2, 1.8, 4.5, 27.75),
        (30, 0, math.pi, 4.5, 1.8, 27.75),
        (6, 9, math.pi / 2, 19, 2.5, 4.75),
        (30, 7.5, math.pi / 2, 12, 2.5, math.inf),
        (-9, 0, 0.3, 4.5, 1.8, math.inf),
    ],
)
def test_a_boxs_sizes_are_in_its_own_axes(kind, x, y, yaw, length, width, expected):
    message = BOXES[kind](turned(x, y, yaw), sizes(length, width), yaw)
    assert gap(one_sensor("objects"), message, "front") == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(30))
def test_no_part_of_a_turned_box_in_our_path_is_nearer_than_its_gap(seed):
    rng = np.random.default_rng(seed)
    x, y, yaw, length, width = rng.uniform((15, -1, -4, 3, 1), (60, 1, 4, 16, 2.5))
    along, across = np.meshgrid(*(np.linspace(-side, side, 400) / 2 for side in (length, width)))
    points = complex(x, y) + (along + 1j * across) * np.exp(1j * yaw)
    message = BOXES["DetectedObjects"](turned(x, y, yaw), sizes(length, width), yaw)
    found = gap(one_sensor("objects"), message, "front")
    assert points.real.min() - 1e-6 <= found <= points.real[abs(points.imag) <= 1].min() + 1e-6


WALL = [(-6, -5.5), (-6, 5), (-5, 5), (-5, -5.5)]


@pytest.mark.parametrize(
    ("y", "shape", "corners", "expected"),
    [
        (0, (3, [2.0, 0.4]), [], (25.6, 0.8)),  # A cylinder: its height, and then its radius.
        (0, (4, [0.7, 0.2]), [], (25.8, 0.4)),
        (0, (2, [0.5]), [], (25.5, 1.0)),
        (5, (0, []), WALL, (20, 1.5)),
        (5, (1, [0.1, 0.1, 1]), [(26 + x, 5 + y) for x, y in WALL], (20, 1.5)),
    ],
)
def test_derived_objects_may_be_round_or_a_polygon_in_either_axes(y, shape, corners, expected):
    item = thing(
        pose=turned(26, y, 0.0),
        shape=thing(type=shape[0], dimensions=shape[1]),
        polygon__points=[thing(x=x, y=y, z=0.0) for x, y in corners],
    )
    car = one_sensor("objects")
    found = gap(car, thing(objects=[item]), "front")
    assert (found, car.fusion.round.lead.width) == pytest.approx(expected)


def depthai(depth):
    result = thing(hypothesis__score=0.9, pose__pose__position=thing(x=0.0, y=0.0, z=depth))
    box = thing(center__position=thing(x=208.0, y=190.0, z=0.0), size=thing(x=60.0, y=40.0, z=0.0))
    return thing(bbox=box, results=[result])


def test_depthais_metres_are_read_and_its_pixels_are_not(caplog):
    message, frame = thing(detections=[depthai(0.0), depthai(12.0)]), "oak_rgb_camera_optical_frame"
    assert gap(one_sensor("objects", {"min_score": 0.5}), message, frame) == pytest.approx(12)
    assert math.isnan(gap(one_sensor("objects"), message, "oak"))
    assert "in pixels" in caplog.text and "object_x" in caplog.text
