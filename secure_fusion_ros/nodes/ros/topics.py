"""The fixed topic names, relative to a vehicle's namespace."""

from secure_fusion_ros.cacc.signals import Signal

FUSED = "fused/range"
OBJECTS = "fused/objects"
LOWER_BOUND = "fused/lower_bound"
UPPER_BOUND = "fused/upper_bound"
WIDEST_BOUNDS = "fused/widest_bounds"
FUSED_RATE = "fused/range_rate"
READINGS = "fused/readings"
DETECTED = "attack/detected"
ISOLATED = "attack/isolated"
ACCUSED = "attack/accused"
ATTACKED = "truth/attacked"
V2V_ATTACKED = "truth/v2v_attacked"
TRUE_LEAD = "truth/lead"
SCENE = "truth/scene"
BEACONS = "v2v/beacons"
FIX = "fix"
DRIVER = "driver"
ODOMETRY = "odom"
IMU = "imu"
COMMAND = "cmd_accel"
MODE = "cacc/mode"
V2V_MISMATCH = "cacc/v2v_mismatch"
V2V_SENDER = "cacc/v2v_sender"
CAUSE = "cacc/cause"
PROOF = "cacc/proof"
PROOF_MARGIN = "cacc/proof_margin"
ENABLE = "cacc/enable"
RESUME = "cacc/resume"
DIAGNOSTICS = "/diagnostics"
MARKER_FRAME = "platoon"

_V2V = {Signal.COMMAND: "command", Signal.ACCELERATION: "acceleration", Signal.SPEED: "velocity"}


def v2v(direction: str, signal: Signal) -> str:
    """`direction` is `in` or `out`."""
    return f"v2v/{direction}/{_V2V[signal]}"


def ranges(sensor: str) -> str:
    return f"range/{sensor}"


def objects(sensor: str) -> str:
    return f"objects/{sensor}"


def prefixed(prefix: str, topic: str) -> str:
    return f"{prefix.rstrip('/')}/{topic.lstrip('/')}" if prefix else topic
