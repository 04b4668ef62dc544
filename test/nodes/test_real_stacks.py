"""The in-line files with the stacks' real message types, where those are installed."""

import math

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2, sourced or from the [ros] extra")

from std_srvs.srv import SetBool

from secure_fusion_ros.common.fields import FieldPath
from secure_fusion_ros.common.files import config_folder
from support.dds import make

STACKS = {
    "autoware": {
        "type": "autoware_control_msgs/Control",
        "topics": ("/control/trajectory_follower/control_cmd", "/secure_fusion/control_cmd"),
        "own": ("/vehicle/status/velocity_status", "autoware_vehicle_msgs/VelocityReport"),
        "own_speed": "longitudinal_velocity",
        "fields": ("lateral.steering_tire_angle", "longitudinal.velocity"),
        "brakes": {"longitudinal__acceleration": -2.0},
        "cruise": 4.0,  # The speed does not respond, so full acceleration leads no further.
    },
    "ackermann_in_line": {
        "type": "ackermann_msgs/AckermannDriveStamped",
        "topics": ("drive_in", "drive"),
        "own": ("odom", "nav_msgs/Odometry"),
        "own_speed": "twist__twist__linear__x",
        "fields": ("drive.steering_angle", "drive.speed"),
        "brakes": {},
        "cruise": 5.0,  # The speed does not respond, so the command rises to `set_speed`.
    },
}


@pytest.mark.parametrize(("name", "stack"), STACKS.items())
def test_steering_passes_and_the_stronger_braking_wins(bench, name, stack):
    for kind in (stack["type"], stack["own"][1]):
        pytest.importorskip(kind.split("/")[0], reason="needs the stack's own messages")
    bench.start("cacc_node", (config_folder() / f"vehicles/{name}.yaml").read_text())
    out = bench.listen(stack["type"], stack["topics"][1])

    def until(wanted, steering, speed, **more):
        given = zip(stack["fields"], (steering, speed), strict=True)
        wish = make(stack["type"], **{path.replace(".", "__"): v for path, v in given}, **more)

        def send():
            now, (topic, kind) = bench.now(), stack["own"]
            bench.send(stack["topics"][0], wish)
            bench.send(topic, make(kind, now, **{stack["own_speed"]: 4.0}))
            bench.send("imu", make("sensor_msgs/Imu", now))
            bench.send("fused/range", make("sensor_msgs/Range", now, range=math.inf))

        def seen():
            return out and [FieldPath(path).get(out[-1]) for path in stack["fields"]]

        bench.wait(lambda: seen() == pytest.approx([steering, wanted], abs=0.01), send)
        return wish

    assert until(9.0, 0.25, 9.0) == out[-1]
    bench.call(SetBool, "cacc/enable", data=True)
    until(stack["cruise"], -0.5, 9.0)
    until(3.0, 0.125, 3.0, **stack["brakes"])
