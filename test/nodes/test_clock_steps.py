"""Both nodes while their wall clock is stepped. libfaketime steps it for them alone."""

import glob
import time

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2, sourced or from the [ros] extra")

from secure_fusion_ros.common.fields import stamp_of
from support.dds import LATCHED, make

LIBRARIES = glob.glob("/usr/lib/*/faketime/libfaketimeMT.so.1")
# Long time-outs, so that a busy machine does not pass for a fault; each step is longer still.
PARAMETERS = {
    "sensors": ["a"],
    "a.timeout": 2.0,
    "gap_timeout": 2.0,
    "speed_input.timeout": 2.0,
    "set_speed": 5.0,
    "limits.deceleration": 1.0,  # A car that ignores more than a hill explains has a driver.
}


@pytest.mark.long
@pytest.mark.skipif(not LIBRARIES, reason="needs the faketime package")
@pytest.mark.parametrize("sensors_follow", [True, False])
def test_commands_go_on_without_a_bump(bench, sensors_follow):
    offset_file, offset = bench.folder / "offset", 0.0

    def step_to(seconds):
        offset_file.with_suffix(".new").write_text(f"{seconds:+}")
        offset_file.with_suffix(".new").replace(offset_file)

    def send():
        now = bench.now() + round(offset * 1e9) * sensors_follow
        bench.send("range/a", make("sensor_msgs/Range", now, range=float("inf")))
        bench.send("odom", make("nav_msgs/Odometry", now, twist__twist__linear__x=20.0))

    step_to(offset)
    for node in ("fusion_node", "cacc_node"):
        bench.start(
            node,
            PARAMETERS,
            LD_PRELOAD=LIBRARIES[0],
            FAKETIME_TIMESTAMP_FILE=str(offset_file),
            FAKETIME_NO_CACHE="1",
            FAKETIME_DONT_FAKE_MONOTONIC="1",
            FAKETIME_FORCE_MONOTONIC_FIX="0",
        )
    commands = bench.listen("geometry_msgs/AccelStamped", "cmd_accel")
    modes = bench.listen("std_msgs/String", "cacc/mode", LATCHED)
    bench.wait(lambda: modes and modes[-1].data == "cruise" and commands, send)
    # The speed does not respond, so the command settles at its limit.
    bench.wait(lambda: commands[-1].accel.linear.x == -1.0, send)
    del commands[:], modes[:]
    for offset in (-0.03, -100.0, -97.0, 60.0):
        step_to(offset)
        count = len(commands) + 40
        bench.wait(lambda count=count: len(commands) > count, send)
        assert stamp_of(commands[-1]) / 1e9 == pytest.approx(time.time() + offset, abs=1.5)
    assert {command.accel.linear.x for command in commands} == {-1.0}
    assert modes == []
