"""What 200 V2V senders at 10 Hz cost, as a share of a core: in `Pipeline`, and in `cacc_node`.

Usage: senders.py [FILE ...]. Each is a shipped file for a radio whose type is installed, such as
etsi_cam. Without one, only `Pipeline` is measured.
"""

import random
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from harness import cpu_seconds, running
from nav_msgs.msg import Odometry
from rclpy.serialization import serialize_message
from sensor_msgs.msg import NavSatFix, Range

from secure_fusion_ros import Beacon, Pipeline
from secure_fusion_ros.bringup.graph import NodeSpec
from secure_fusion_ros.cacc.senders.geodesy import Place, Plane
from secure_fusion_ros.common.fields import FieldPath
from secure_fusion_ros.common.files import config_folder
from secure_fusion_ros.nodes.ros.messages import message_class
from secure_fusion_ros.parameters.ros_yaml import read_node_parameters

SENDERS, SPEED, GAP, LENGTH, SECONDS = 200, 20.0, 30.0, 4.5, 20
PLANE, EAST = Plane(Place(50.0, 6.0)), 90.0
SENSORS = ["lidar", "radar", "camera"]


def fronts(count: int) -> list[complex]:
    """From our own. The first is the lead's, and the rest fill 600 m of the other lanes."""
    rng = random.Random(0)
    others = (
        complex(rng.uniform(-300, 300), 3.5 * rng.choice((-2, -1, 1, 2))) for _ in range(count)
    )
    return [GAP + LENGTH, *others][:count]


def beacons(places: list[complex], driven: float) -> list[Beacon]:
    return [
        Beacon(number, *PLANE.place_at(driven + place), EAST, LENGTH, SPEED, 0.0, None, 0.3)
        for number, place in enumerate(places)
    ]


def pipeline_time(count: int) -> float:
    car, places, used = Pipeline.load({"sensors": SENSORS}), fronts(count), 0.0
    for tick in range(50 * SECONDS):
        now, driven = round((1 + tick / 50) * 1e9), SPEED * tick / 50
        heard, start = beacons(places, driven)[tick % 5 :: 5], time.process_time()
        car.add_odometry(SPEED, 0.0, now, now)
        car.add_pose(*PLANE.place_at(driven), EAST, now, now, 0.3)
        for name in SENSORS:
            car.add_range(name, GAP, now, now)
        for beacon in heard:
            car.add_beacon(beacon, now, now)
        car.step(now)
        used += time.process_time() - start
    assert car.sender == 0
    return used / SECONDS


def encoded(beacon: Beacon, kind: type, values: dict[str, Any]) -> object:
    """By the fields of a parameter file."""
    message, is_centred = kind(), values.get("v2v_input.reference") == "centre"
    sender = FieldPath(values["v2v_input.sender_field"])
    is_number = isinstance(sender.get(message), int)
    sender.set(message, beacon.sender if is_number else [0, 0, 1, beacon.sender])
    for name, value in beacon.moved(-LENGTH / 2 * is_centred)._asdict().items():
        if path := values.get(f"v2v_input.{name}.field"):
            FieldPath(path).set(message, round(value / float(values[f"v2v_input.{name}.scale"])))
    return message


def node_time(name: str, count: int) -> float:
    """We stand, so that each message is encoded only once."""
    values = read_node_parameters(config_folder() / f"vehicles/{name}.yaml", "cacc_node")
    kind = message_class(values["v2v_input.message_type"])
    standing = (each._replace(speed=0.0) for each in beacons(fronts(count), 0.0))
    messages = [serialize_message(encoded(each, kind, values)) for each in standing]
    own = {
        "odom": Odometry(),
        "fused/range": Range(range=GAP),
        "fix": NavSatFix(latitude=50.0, longitude=6.0),
    }
    own["fix"].status.status, values["pose_input.heading_field"] = 0, "altitude"
    values |= {"pose_input.heading_offset": EAST, "pose_input.behind_front": 0.0}
    with running(NodeSpec("cacc_node", "/", values)) as (probe, graph, _):
        radio = probe.node.create_publisher(kind, values["v2v_input.topic"], 512)
        senders = {probe.node.create_publisher(type(m), topic, 10): m for topic, m in own.items()}
        probe.require(radio.get_subscription_count, "cacc_node listens")
        process = graph.processes["/cacc_node"]
        start, used = time.monotonic(), cpu_seconds(process)
        for tick in range(50 * SECONDS):
            for publisher, message in senders.items():
                publisher.publish(message)
            for data in messages[tick % 5 :: 5]:
                radio.publish(data)
            time.sleep(max(start + (tick + 1) / 50 - time.monotonic(), 0.0))
        return (cpu_seconds(process) - used) / (time.monotonic() - start)


def in_words(share_of_a_core: Callable[[int], float]) -> str:
    """The best of three turns, as the machine's other work can only add time."""
    turns = [[share_of_a_core(count) for count in (1, SENDERS)] for _ in range(3)]
    alone, crowded = map(min, zip(*turns, strict=True))
    each = ", ".join(f"{many - one:.1%}" for one, many in turns)
    return f"{crowded - alone:.1%} of a core ({each}), beyond the {alone:.1%} with one sender"


if __name__ == "__main__":
    print(f"Pipeline: {in_words(pipeline_time)}")
    for file in sys.argv[1:]:
        print(f"cacc_node, {file}: {in_words(partial(node_time, file))}")
