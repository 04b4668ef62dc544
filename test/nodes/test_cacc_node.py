"""cacc_node in its own process, on a clock that the test drives."""

import math

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2, sourced or from the [ros] extra")

from std_srvs.srv import SetBool

from secure_fusion_ros.common.files import config_folder
from support.dds import LATCHED, make

ACCEL, TWIST = "geometry_msgs/AccelStamped", "geometry_msgs/TwistStamped"


class Road:
    """Steady inputs. Simulated time advances only with them, so load cannot make them stale."""

    def __init__(self, bench, parameters, speed=20.0, gap=23.0):
        self.bench, self.time = bench, 1_700_000_000 * 10**9
        self.gap, self.speed, self.lead_speed, self.odometry = gap, speed, speed, True
        bench.start("cacc_node", parameters, "-p", "use_sim_time:=true")
        self.commands = bench.listen(ACCEL, "cmd_accel")
        self.modes = bench.listen("std_msgs/String", "cacc/mode", LATCHED)

    def tick(self, step=20_000_000):
        self.time = now = self.time + step
        send = self.bench.send
        send(
            "/clock",
            make("rosgraph_msgs/Clock", clock__sec=now // 10**9, clock__nanosec=now % 10**9),
        )
        if self.gap is not None:
            send("fused/range", make("sensor_msgs/Range", now, range=self.gap))
        if self.odometry:
            send("odom", make("nav_msgs/Odometry", now, twist__twist__linear__x=self.speed))
        send("imu", make("sensor_msgs/Imu", now))
        if self.lead_speed is not None:
            send("v2v/in/command", make(ACCEL, now))
            send("v2v/in/velocity", make(TWIST, now, twist__linear__x=self.lead_speed))

    def until(self, condition):
        return self.bench.wait(condition, self.tick, period=0.005)

    def until_mode(self, mode):
        self.until(lambda: self.modes and self.modes[-1].data == mode)

    def until_command(self, value):
        self.until(lambda: self.commands and abs(self.commands[-1].accel.linear.x - value) < 0.01)


def test_the_bare_law_settles_on_kp_times_the_spacing_error_and_tells_the_follower(bench):
    road = Road(bench, {"supervisor": False, "headway": 1, "kp": 0.5, "standstill_distance": 2})
    told = bench.listen(ACCEL, "v2v/out/command"), bench.listen(TWIST, "v2v/out/velocity")
    road.until_command(0.5 * (23 - 2 - 1 * 20))
    road.until(lambda: all(told) and told[0][-1].accel.linear.x > 0.49)
    assert told[1][-1].twist.linear.x == 20.0


def test_falls_back_as_its_inputs_fail(bench):
    road, statuses = Road(bench, {"headway": 1}), bench.diagnostics()
    mismatch = bench.listen("std_msgs/Bool", "cacc/v2v_mismatch", LATCHED)
    road.until_mode("cacc")
    road.lead_speed = None
    road.until_mode("acc")
    road.lead_speed = 20.0
    road.until_mode("cacc")
    road.lead_speed = 25.0
    road.until(
        lambda: (
            mismatch
            and mismatch[-1].data
            and "mismatch" in getattr(statuses.get("v2v"), "message", "")
        )
    )
    road.until_mode("acc")
    road.gap = math.inf
    road.until_mode("cruise")
    road.gap = None
    road.until_mode("stop")
    road.until_command(-2.5)


def test_commands_nothing_until_enabled(bench):
    road = Road(bench, {"headway": 1, "enabled": False})
    speeds = bench.listen(TWIST, "v2v/out/velocity")
    road.until(lambda: len(speeds) > 20 and road.modes)
    assert (road.commands, road.modes[-1].data) == ([], "standby")
    assert bench.call(SetBool, "cacc/enable", data=True).success
    road.until(lambda: road.commands)
    bench.call(SetBool, "cacc/enable", data=False)
    road.until(lambda: [mode.data for mode in road.modes[1:]][-1:] == ["standby"])


def test_a_slow_or_looping_clock_gives_finite_commands(bench):
    road = Road(bench, {"rate": 100})
    for step in (0, 10**8, 0, 10**8, -5 * 10**9):
        road.tick(step)
        count = len(road.commands)
        road.until(lambda count=count: len(road.commands) > count + 5)
    assert all(math.isfinite(command.accel.linear.x) for command in road.commands)


def test_the_shipped_twist_file_commands_a_speed(bench):
    road = Road(
        bench, (config_folder() / "vehicles/twist.yaml").read_text(), speed=1.0, gap=math.inf
    )
    twists = bench.listen("geometry_msgs/Twist", "cmd_vel")
    bench.call(SetBool, "cacc/enable", data=True)
    road.until_command(0.4 * (1.5 - 1.0))
    road.until(lambda: twists and twists[-1].linear.x == pytest.approx(1.0 + 0.5 * 0.2))


def test_speed_and_command_travel_in_any_message_type(bench):
    parameters = {
        "set_speed": 11.0,
        "speed_input": {
            "topic": "kmh",
            "message_type": "std_msgs/Float32",
            "field": "data",
            "scale": 1 / 3.6,
        },
        "command_output": {
            "topic": "stack",
            "message_type": "visualization_msgs/msg/Marker",  # For its mix of field types.
            "acceleration_field": "pose.position.x",
            "speed_field": "color.r",
            "stamp_fields": ["header.stamp"],
            "true_fields": ["frame_locked"],
        },
    }
    road = Road(bench, parameters, gap=math.inf)
    road.odometry, outputs = False, bench.listen("visualization_msgs/Marker", "stack")

    def tick():
        bench.send("kmh", make("std_msgs/Float32", data=36.0))
        road.tick()

    bench.wait(lambda: outputs and outputs[-1].pose.position.x == pytest.approx(0.4), tick, 0.005)
    assert outputs[-1].color.r == pytest.approx(10.2)
    assert outputs[-1].frame_locked and outputs[-1].header.stamp.sec >= 1_700_000_000
