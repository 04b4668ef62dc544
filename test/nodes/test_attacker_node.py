import pytest

pytest.importorskip("rclpy", reason="needs ROS 2, sourced or from the [ros] extra")

from support.dds import LATCHED, make

RANGE, TWIST = "sensor_msgs/Range", "geometry_msgs/TwistStamped"


def test_attacks_start_and_stop_by_parameter_on_any_source(bench):
    bench.start("attacker_node", {"sensors": ["a", "b", "c"], "attack.targets": ["b"]})
    a, b = bench.listen(RANGE, "range/a"), bench.listen(RANGE, "range/b")
    speeds = bench.listen(TWIST, "v2v/in/velocity")
    attacked = bench.listen("std_msgs/UInt8MultiArray", "truth/attacked", LATCHED)

    def send():
        for name in "ab":
            bench.send(f"clean/range/{name}", make(RANGE, bench.now(), range=20.0, max_range=80.0))
        bench.send("clean/v2v/in/velocity", make(TWIST, bench.now(), twist__linear__x=10.0))

    def until(distance, speed, flags):
        def state():
            return b[-1].range, speeds[-1].twist.linear.x, list(attacked[-1].data)

        bench.wait(
            lambda: a and b and speeds and attacked and state() == (distance, speed, flags), send
        )

    until(20.0, 10.0, [0, 0, 0])
    for name, value in [
        ("attack.kind", "bias"),
        ("attack.magnitude", 7),
        ("v2v_attack.kind", "speed_offset"),
    ]:
        assert bench.set("attacker_node", name, value).successful
    until(27.0, 13.0, [0, 1, 0])
    assert "no sensor 'z'" in bench.set("attacker_node", "attack.targets", ["z"]).reason
    for name in ("attack.kind", "v2v_attack.kind"):
        bench.set("attacker_node", name, "none")
    until(20.0, 10.0, [0, 0, 0])
    assert {(message.range, message.max_range) for message in a} == {(20.0, 80.0)}
