"""Two vehicles in network namespaces of their own, whose link is cut and restored.

The namespaces hold nothing but loopback and the cable between them. Needs root and iproute2.
Run by `endurance.py link`; run directly, this file is one vehicle.
"""

import os
import select
import signal
import subprocess
import sys
import time
from contextlib import ExitStack

from harness import FUSION, Feed, Probe, logged_on_failure
from nav_msgs.msg import Odometry
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import String

from secure_fusion_ros.bringup.processes import start_node, stop
from secure_fusion_ros.cacc.signals import Signal
from secure_fusion_ros.nodes.ros import topics
from secure_fusion_ros.nodes.ros.messages import set_time

ADDRESSES = {1: "192.0.2.1", 2: "192.0.2.2"}
"""From the range that is reserved for documentation."""
LIFETIME = 600
SPEED = 20.0


def vehicle(number: int) -> None:
    """Fusion and controller at a steady speed and gap. Prints each change of mode."""
    namespace = f"/vehicle_{number}"
    fusion = [word for name, value in FUSION.items() for word in ("-p", f"{name}:={value}")]
    radio = [
        word
        for kind in Signal
        for word in (
            "-r",
            f"{topics.v2v('in', kind)}:=/vehicle_{number - 1}/{topics.v2v('out', kind)}",
        )
    ]
    place = ["-r", f"__ns:={namespace}"]
    nodes = [
        start_node("fusion_node", [*place, *fusion], {}),
        start_node("cacc_node", [*place, *radio, "-p", f"set_speed:={SPEED}"], {}),
    ]
    probe = Probe()
    stopping = []
    signal.signal(signal.SIGTERM, lambda *_: stopping.append(True))
    feed, odometry = Feed(probe, namespace), Odometry()
    odometry.twist.twist.linear.x = SPEED
    publisher = probe.node.create_publisher(Odometry, f"{namespace}/odom", 10)
    latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    probe.node.create_subscription(
        String, f"{namespace}/cacc/mode", lambda m: print(m.data, flush=True), latched
    )
    end = time.monotonic() + LIFETIME
    while not stopping and time.monotonic() < end:
        stamp, _ = feed.send((40.0, 55.0, 40.0))
        set_time(odometry.header.stamp, stamp)
        publisher.publish(odometry)
        probe.spin(0.02)
        feed.answered.clear()
    stop(nodes)


def ip(*words: str) -> str:
    return subprocess.run(["ip", *words], check=True, stdout=subprocess.PIPE, text=True).stdout


def await_radio(namespace: str) -> None:
    """A new link needs up to a second, and Fast DDS ignores one that was down at its start."""
    end = time.monotonic() + 30
    while "state UP" not in ip("-n", namespace, "link", "show", "radio"):
        if time.monotonic() > end:
            sys.exit(f"FAILED: the link of {namespace} did not come up")
        time.sleep(0.05)


def seconds_until(follower: subprocess.Popen, mode: str, patience: float = 90.0) -> float:
    start = time.monotonic()
    while select.select([follower.stdout], [], [], max(start + patience - time.monotonic(), 0))[0]:
        line = follower.stdout.readline()
        if line.strip() == mode.encode():
            return time.monotonic() - start
        if not line:
            break
    sys.exit(f"FAILED: the follower did not change to {mode}")


def check(short: bool) -> bool:
    names = {number: f"secure-fusion-{os.getpid()}-{number}" for number in ADDRESSES}
    with ExitStack() as stack:
        log = stack.enter_context(logged_on_failure())
        for name in names.values():
            ip("netns", "add", name)
            stack.callback(ip, "netns", "delete", name)
        ip(*f"link add radio netns {names[1]} type veth peer name radio netns {names[2]}".split())
        for number, name in names.items():
            ip("-n", name, "address", "add", f"{ADDRESSES[number]}/30", "dev", "radio")
            for device in ("lo", "radio"):
                ip("-n", name, "link", "set", device, "up")
        for number, name in names.items():
            await_radio(name)
            # A profile for loopback would keep the two apart.
            inherited = {k: v for k, v in os.environ.items() if not k.endswith("_PROFILES_FILE")}
            environment = {
                "ROS_DOMAIN_ID": "0",
                "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST",
                "ROS_STATIC_PEERS": ADDRESSES[3 - number],
            }
            # Fast DDS would see one machine and talk through shared memory, past the cable.
            apart = (
                "mount -t tmpfs none /dev/shm && { [ ! -e /etc/machine-id ] || { "
                f"printf %032d {number} > /dev/shm/id && "
                "mount --bind /dev/shm/id /etc/machine-id; }; }"
            )
            inside = ["ip", "netns", "exec", name, "sh", "-c", f'{apart} && exec "$@"', "sh"]
            command = [*inside, sys.executable, __file__, str(number)]
            follower = subprocess.Popen(
                command, env=inherited | environment, stdout=subprocess.PIPE, stderr=log, bufsize=0
            )
            stack.callback(stop, [follower])

        seconds_until(follower, "cacc")
        for outage in [0] if short else [0, 5, 30]:
            ip("-n", names[1], "link", "set", "radio", "down")
            lost = seconds_until(follower, "acc")
            time.sleep(outage)
            ip("-n", names[1], "link", "set", "radio", "up")
            back = seconds_until(follower, "cacc")
            print(
                f"link: ACC {lost:.2f} s after the cut; {outage} s more without; "
                f"CACC {back:.1f} s after the repair"
            )
    return True


if __name__ == "__main__":
    vehicle(int(sys.argv[1]))
