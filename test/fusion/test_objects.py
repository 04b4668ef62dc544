"""From a message to the objects in it."""

import math

import pytest

from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.fusion.inputs.config import SensorConfig
from secure_fusion_ros.fusion.inputs.detections import ObjectList
from secure_fusion_ros.fusion.inputs.path import OwnPath
from secure_fusion_ros.fusion.inputs.reader import SensorReader
from secure_fusion_ros.parameters.inputs import EgoMotion, OdometryInput
from support.objects import thing

POINTS = [(50.0, 0.0), (10.0, 3.5), (22.0, -0.5), (-8.0, 0.0)]


def at(path, x, y, **more):
    return thing(**{f"{path}__x": x, f"{path}__y": y}, **more)


KINDS = {
    "RadarTracks": ("tracks", lambda x, y: at("position", x, y, size__x=4.0), 20),
    "RadarScan": (
        "returns",
        lambda x, y: thing(range=math.hypot(x, y), azimuth=math.atan2(y, x)),
        22,
    ),
    "Detection3DArray": (
        "detections",
        lambda x, y: at("bbox__center__position", x, y, bbox__size__x=4.0, results=[]),
        20,
    ),
    "DetectedObjects": (
        "objects",
        lambda x, y: at(
            "kinematics__pose_with_covariance__pose__position", x, y, shape__dimensions__x=4.0
        ),
        20,
    ),
    "ObjectArray": (
        "objects",
        lambda x, y: at("pose__position", x, y, shape__dimensions=[4.0, 2.0]),
        20,
    ),
    "ObjectArray with no shape": (
        "objects",
        lambda x, y: at("pose__position", x, y, shape__dimensions=[]),
        22,
    ),
    "PoseArray": ("poses", lambda x, y: at("position", x, y), 22),
}


class Sensor:
    def __init__(self, **settings):
        self.path = OwnPath(OdometryInput(topic="odom"))
        self.reader = SensorReader(
            0, SensorConfig.load({"type": "objects", **settings}, name="radar"), self.path
        )

    def listed(self, message, time=0.0, speed=25.0):
        self.path.add(EgoMotion(speed, 0.0), round(time * 1e9))
        return self.reader.read(message, round(time * 1e9))

    def read(self, message, time=0.0):
        """The nearest in our lane."""
        sent = self.listed(message, time)
        if isinstance(sent, ObjectList):
            sent = sent.as_range(sent.nearest(0.0, 1.5))
        return sent and sent.distance

    def see(self, points):
        return self.read(thing(poses=[at("position", x, y) for x, y in points]))


@pytest.mark.parametrize(("field", "make", "expected"), KINDS.values(), ids=KINDS)
def test_known_types_need_no_paths(field, make, expected):
    sensor = Sensor()
    assert sensor.read(thing(**{field: []})) == math.inf
    assert sensor.read(thing(**{field: [make(*p) for p in POINTS]})) == pytest.approx(expected)
    assert sensor.read(thing(**{field: []})) == math.inf


def test_a_radar_that_reports_the_rear_face_from_a_turned_mount():
    tracks = [at("position", -0.5, -22.0, size__x=1.8)]
    sensor = Sensor(object_reference="rear", mount={"x": 1.0, "yaw": math.pi / 2})
    assert sensor.read(thing(tracks=tracks)) == pytest.approx(23)


def test_any_type_with_scores_flags_units_and_a_count():
    rows = [(900, 1, 0), (1200, 0, 99), (3000, 3, 60), (500, 1, 99)]
    items = [thing(d=d, side=0, state=state, p=p) for d, state, p in rows]
    paths = {"x": "d", "y": "side", "valid": "state", "score": "p", "count": "used"}
    settings = {f"object_{name}": path for name, path in paths.items()}
    sensor = Sensor(field="list.items", min_score=50, position_scale=0.01, **settings)
    assert sensor.read(thing(list__items=items, used=3)) == pytest.approx(30)


def test_one_message_for_each_track_gives_one_reading_for_each_cycle():
    sensor = Sensor(
        object_id="id",
        object_range="range",
        object_azimuth="angle",
        azimuth_scale=-math.pi / 180,
        object_valid="status",
    )
    gaps = [
        sensor.read(
            thing(id=n, range=distance, angle=angle, status=status), cycle * 0.05 + n / 1000
        )
        for cycle in range(4)
        for n, (distance, angle, status) in enumerate([(9, 20, 1), (0.1, 0, 0), (30 - cycle, 0, 1)])
    ]
    assert [gap for gap in gaps if gap is not None] == [30, 29, 28]


def test_objects_without_positions_are_no_clear_road():
    assert math.isnan(Sensor().see([(math.nan, math.nan)] * 3))
    assert Sensor().see([(math.nan, 0.0), (20.0, 0.0)]) == 20


@pytest.mark.parametrize(
    ("message", "words"),
    [
        (thing(header__frame_id="map", poses=[]), "world frame 'map'"),
        (thing(header__frame_id="car1/odom", poses=[]), "world frame"),
        (thing(things=[]), "set 'field'"),
        (thing(objects=[thing(dx=1.0)]), "set object_x"),
    ],
)
def test_what_cannot_be_read_says_why(message, words):
    with pytest.raises(InputError, match=words):
        Sensor().read(message)


def vector(x, y, z=0.0):
    return thing(x=x, y=y, z=z)


def autoware(z, twist):
    """Turned by 60°, with its twist in its own axes."""
    pose = thing(position=vector(32, 0, z), orientation=thing(w=math.sqrt(0.75), z=0.5))
    kinematics = thing(
        pose_with_covariance__pose=pose,
        twist_with_covariance__twist__linear=vector(2 * twist, 0),
        has_twist=True,
    )
    return thing(kinematics=kinematics, shape__dimensions=vector(4, 2.5, 3))


def radar(z, speed, **more):
    return thing(
        position=vector(32, 0, z), size=vector(4, 2.5, 3), velocity=vector(speed, 0), **more
    )


LORRIES = {
    "RadarTracks": ("tracks", lambda z: radar(z, -5), {}),
    "RadarTracks from Nebula": ("tracks", lambda z: radar(z, 20), {"rate_over_ground": True}),
    "RadarObjects": ("objects", lambda z: radar(z, 20, measurement_status=1), {}),
    "DetectedObjects": ("objects", lambda z: autoware(z, 20), {}),
    "ObjectArray": (
        "objects",
        lambda z: thing(
            pose__position=vector(32, 0, z),
            shape__dimensions=[4, 2.5, 3],
            twist__linear=vector(20, 0),
            detection_level=1,
        ),
        {},
    ),
}


@pytest.mark.parametrize(("field", "make", "settings"), LORRIES.values(), ids=LORRIES)
def test_widths_and_speeds_are_read_and_a_bridge_is_left_out(field, make, settings):
    """We do 25 m/s, and a lorry 30 m ahead does 20."""
    sensor = Sensor(rate_bound=0.2, mount={"z": 0.5}, **settings)
    (lorry,) = sensor.listed(thing(**{field: [make(1.0), make(6.0)]})).detections
    # The turned one has its nearest corner just outside our path, which it fills.
    is_turned = make(1.0) == autoware(1.0, 20)
    assert lorry == pytest.approx((29.98, 0, 2, -5) if is_turned else (30, 0, 2.5, -5), abs=0.02)


def test_a_speed_over_the_ground_is_no_rate_without_odometry():
    reader = Sensor(rate_bound=0.2).reader
    (lorry,) = reader.read(thing(objects=[autoware(1.0, 20)]), 0).detections
    assert math.isnan(lorry.rate)
