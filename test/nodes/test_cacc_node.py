"""cacc_node in its own process, on a clock that the test drives."""

import math
import re

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2, sourced or from the [ros] extra")

from diagnostic_msgs.msg import KeyValue
from std_srvs.srv import SetBool, Trigger

from secure_fusion_ros.common.files import config_folder
from support.dds import LATCHED, make

ACCEL, TWIST = "geometry_msgs/AccelStamped", "geometry_msgs/TwistStamped"


class Road:
    """Steady inputs. Simulated time advances only with them, so load cannot make them stale."""

    def __init__(self, bench, parameters, speed=20.0, gap=23.0):
        self.bench, self.time = bench, 1_700_000_000 * 10**9
        self.gap, self.speed, self.lead_speed, self.odometry = gap, speed, speed, True
        bench.start("cacc_node", parameters, "-p", "use_sim_time:=true")
        self.stack, self.v2v_lag, self.obeys = None, 0, False
        self.commands = bench.listen(ACCEL, "cmd_accel")
        self.modes = bench.listen("std_msgs/String", "cacc/mode", LATCHED)

    def tick(self, step=20_000_000):
        self.time = now = self.time + step
        send = self.bench.send
        if self.obeys and self.commands:
            self.speed = max(self.speed + self.commands[-1].accel.linear.x * step / 1e9, 0.0)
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
            send("v2v/in/command", make(ACCEL, now - self.v2v_lag))
            send(
                "v2v/in/velocity", make(TWIST, now - self.v2v_lag, twist__linear__x=self.lead_speed)
            )
        if self.stack:
            send(*self.stack)

    def until(self, condition):
        return self.bench.wait(condition, self.tick, period=0.005)

    def until_mode(self, mode):
        self.until(lambda: self.modes and self.modes[-1].data == mode)

    def until_command(self, value):
        self.until(lambda: self.commands and abs(self.commands[-1].accel.linear.x - value) < 0.01)


@pytest.mark.long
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
    road.gap, road.obeys = math.inf, True
    road.until_mode("cruise")
    road.gap = None
    road.until_mode("stop")
    road.until_command(-2.5)
    road.until(lambda: KeyValue(key="cause", value="controlled stop") in statuses["mode"].values)


def test_the_proof_publishes_its_state_and_margin(bench):
    road = Road(bench, {"safety": "proven"}, speed=0.0, gap=3.0)
    road.lead_speed, states = 0.0, bench.listen("std_msgs/String", "cacc/proof", LATCHED)
    margins = bench.listen("std_msgs/Float64", "cacc/proof_margin")

    def tick():
        road.tick()
        for topic, value in [("fused/lower_bound", 2.5), ("fused/upper_bound", 3.5)]:
            bench.send(topic, make("sensor_msgs/Range", road.time, range=value))

    bench.wait(lambda: margins and margins[-1].data == pytest.approx(2.5, abs=0.01), tick, 0.005)
    bench.wait(lambda: states and states[-1].data == "holds", tick, 0.005)
    road.until(lambda: states[-1].data == "no bounds")


def test_the_proof_refuses_to_start_on_sensors_without_bounds(bench):
    node = bench.start("cacc_node", {"safety": "proven", "sensors": ["a", "b", "c"]})
    assert node.wait(30) == 2 and "needs a noise_bound" in bench.log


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


@pytest.mark.long
def test_the_shipped_twist_file_commands_a_speed(bench):
    road = Road(
        bench, (config_folder() / "vehicles/twist.yaml").read_text(), speed=1.0, gap=math.inf
    )
    twists = bench.listen("geometry_msgs/Twist", "cmd_vel")
    bench.call(SetBool, "cacc/enable", data=True)
    road.until_command(0.4 * (1.5 - 1.0))
    road.until(lambda: twists and twists[-1].linear.x == 1.5)
    speeds = [twist.linear.x for twist in twists]
    assert speeds == sorted(speeds) and speeds[0] < 1.4  # The base does not respond.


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

    bench.wait(lambda: outputs and outputs[-1].color.r == pytest.approx(10.2), tick, 0.005)
    # A speed that does not respond looks like a hill, which takes all that the limit allows.
    bench.wait(lambda: outputs[-1].pose.position.x == 2.0, tick, 0.005)
    assert outputs[-1].frame_locked and outputs[-1].header.stamp.sec >= 1_700_000_000


def test_in_line_the_stack_keeps_its_arc_its_braking_and_in_standby_everything(bench):
    text = (config_folder() / "vehicles/twist_in_line.yaml").read_text()
    road = Road(bench, text, speed=1.0, gap=math.inf)
    out, statuses = bench.listen("geometry_msgs/Twist", "cmd_vel"), bench.diagnostics()

    def stack_says(speed, turn):
        road.stack = "cmd_vel_in", make("geometry_msgs/Twist", linear__x=speed, angular__z=turn)

    def until_out(speed, turn):
        wanted = pytest.approx((speed, turn), abs=0.005)
        road.until(lambda: out and (out[-1].linear.x, out[-1].angular.z) == wanted)

    stack_says(3.0, 0.3)
    until_out(3.0, 0.3)
    assert all(message == road.stack[1] for message in out)
    bench.call(SetBool, "cacc/enable", data=True)
    stack_says(3.0, -0.2)
    until_out(1.5, -0.1)
    stack_says(0.5, 0.1)
    until_out(0.5, 0.1)
    road.until_command((0.5 - 1.0) / 0.5)
    road.stack = None
    road.until_mode("stop")
    until_out(0.0, 0.0)
    road.until(lambda: "the stack's command has stopped" in statuses["mode"].message)


@pytest.mark.long
@pytest.mark.parametrize("name", ["twist_in_line", "twist_stamped_in_line"])
def test_nav2s_stamped_twist_is_taken_or_else_named(bench, name):
    road = Road(bench, (config_folder() / f"vehicles/{name}.yaml").read_text(), 1.0, math.inf)
    road.stack = "cmd_vel_in", make(TWIST, 1, twist__linear__x=3.0, twist__angular__z=0.4)
    bench.call(SetBool, "cacc/enable", data=True)
    if name == "twist_in_line":
        road.until(lambda: "/cmd_vel_in is a geometry_msgs/msg/TwistStamped" in bench.log)
        return
    out = bench.listen(TWIST, "cmd_vel")
    road.until(lambda: out and out[-1].twist.linear.x == 1.5)
    assert out[-1].twist.angular.z == pytest.approx(0.2) and out[-1].header.stamp.sec > 1


def test_the_driver_overrides_and_after_a_long_stop_resumes(bench):
    override = {"topic": "pedals", "field": "data", "driver_values": [4.0]}
    road = Road(bench, {"override": override, "resume_time": 0.5}, speed=0.0, gap=3.0)
    road.stack = "pedals", make("std_msgs/UInt8", data=4)
    road.until(lambda: "the driver has the pedals" in bench.log)
    road.stack = "pedals", make("std_msgs/UInt8", data=1)
    road.until_mode("stop")
    road.gap, road.lead_speed, since = 30.0, None, len(road.commands)
    road.until(lambda: len(road.commands) > since + 50)
    assert max(each.accel.linear.x for each in road.commands[since:]) < 0
    assert bench.call(Trigger, "cacc/resume").success
    road.until(lambda: road.commands[-1].accel.linear.x > 0)


def test_the_yaw_rate_in_the_odometry_slows_us(bench):
    road = Road(bench, {"limits.lateral_acceleration": 2.0}, gap=math.inf)
    turning = {"twist__twist__linear__x": 20.0, "twist__twist__angular__z": 0.3}
    road.odometry, road.stack = False, ("odom", make("nav_msgs/Odometry", **turning))
    road.until(lambda: road.commands and road.commands[-1].accel.linear.x < -2)


def test_v2v_comes_from_the_chosen_sender_in_any_message_type(bench):
    radio = {
        "topic": "radio",
        "message_type": "visualization_msgs/Marker",  # For its mix of field types.
        "sender_field": "id",
        "sender": 7,
        "speed": {"field": "type", "scale": 0.01, "unavailable": [16383.0]},
        "acceleration": {"field": "action", "scale": 0.1},
        "use_stamp": False,
    }
    road = Road(bench, {"headway": 1, "v2v_input": radio})
    road.lead_speed = None
    for sender, speed, mode in [
        (7, 2000, "cacc"),
        (8, 2000, "acc"),
        (7, 2000, "cacc"),
        (7, 16383, "acc"),
    ]:
        road.stack = "radio", make("visualization_msgs/Marker", id=sender, type=speed)
        road.until_mode(mode)
    road.stack = "radio", make("visualization_msgs/Marker", id=9, type=2000)
    assert bench.set("cacc_node", "v2v_input.sender", 9).successful
    road.until_mode("cacc")


@pytest.mark.long
@pytest.mark.parametrize("lag", [0.5, 2.0])
def test_diagnostics_name_the_offset_of_the_predecessors_clock(bench, lag):
    road, statuses = Road(bench, {"headway": 1}), bench.diagnostics()
    road.v2v_lag = round(lag * 1e9)
    road.until(lambda: "v2v" in statuses and f"{lag} s behind our clock" in statuses["v2v"].message)


def test_the_manuals_way_to_stand_behind_nav2_leaves_its_topics_alone(bench):
    text = (config_folder() / "vehicles/twist_in_line.yaml").read_text()
    manual = (config_folder().parent / "docs/stacks.md").read_text("utf-8")
    for name, old in [("input_topic", "cmd_vel_in"), (" topic", "cmd_vel")]:
        (new,) = re.findall(rf"^ *{name}: (\w+)", manual, re.MULTILINE)
        text = text.replace(f"{name}: {old}\n", f"{name}: {new}\n")
    road = Road(bench, text, speed=1.0, gap=math.inf)
    road.stack = "cmd_vel", make("geometry_msgs/Twist", linear__x=3.0)
    nav2, robot = (bench.listen("geometry_msgs/Twist", t) for t in ("cmd_vel", "cmd_vel_guarded"))
    bench.call(SetBool, "cacc/enable", data=True)
    road.until(lambda: robot and robot[-1].linear.x == 1.5)
    assert {each.linear.x for each in nav2} == {3.0}


def test_a_file_with_only_sensors_gets_standing_warnings(bench):
    for node in ("fusion_node", "cacc_node"):
        bench.start(node, {"sensors": ["lidar", "radar", "camera"]})
    statuses = bench.diagnostics()
    bench.wait(lambda: {"setup", "noise bounds"} <= set(statuses))
    assert statuses["setup"].level == statuses["noise bounds"].level == b"\x01"
    assert all(
        f"`{name}`" in statuses["setup"].message for name in ("safety", "headway", "enabled")
    )
    statuses.clear()
    bench.wait(lambda: {"setup", "noise bounds"} <= set(statuses))
    assert "drives whenever it is started" in bench.log


def test_a_complete_file_gets_no_such_warning(bench):
    bench.start("cacc_node", (config_folder() / "vehicle.yaml").read_text())
    statuses = bench.diagnostics()
    bench.wait(lambda: "mode" in statuses)
    assert statuses["mode"].message == "standby: disabled" and "setup" not in statuses
    assert "drives whenever it is started" not in bench.log


def test_with_follow_false_both_nodes_only_guard_the_stack(bench):
    """The stack's command passes until a wall is near, which the radar hides."""
    text = (config_folder() / "vehicles/guard_only.yaml").read_text()
    bench.start("fusion_node", text, "-p", "use_sim_time:=true")
    road = Road(bench, text, speed=2.0, gap=None)
    road.stack = "cmd_vel_in", make("geometry_msgs/Twist", linear__x=2.0, angular__z=0.1)
    out = bench.listen("geometry_msgs/Twist", "cmd_vel")
    proofs = bench.listen("std_msgs/String", "cacc/proof", LATCHED)

    def until(wall, proof, speed, turn):
        def tick():
            road.tick()
            for name in ("lidar", "radar", "camera"):
                distance = math.inf if name == "radar" else wall
                bench.send(f"range/{name}", make("sensor_msgs/Range", road.time, range=distance))

        def is_so():
            sent = out and (out[-1].linear.x, out[-1].angular.z)
            return proofs and proofs[-1].data == proof and sent == pytest.approx((speed, turn))

        bench.wait(is_so, tick, period=0.005)

    until(9.0, "off", 2.0, 0.1)
    bench.call(SetBool, "cacc/enable", data=True)
    until(9.0, "holds", 2.0, 0.1)
    road.speed = 0.0
    until(0.4, "too close", 0.0, 0.0)
