"""Each node's topics, for the reference."""

from secure_fusion_ros.cacc.signals import Signal
from secure_fusion_ros.fusion.inputs.frames import TF_STATIC
from secure_fusion_ros.nodes.ros import topics
from secure_fusion_ros.sim.output.recording import TRUE_GAP_TOPIC
from secure_fusion_ros.sim.told import RANGE_RATE_TOPIC

RANGE, FLAG, FLAGS = "sensor_msgs/Range", "std_msgs/Bool", "std_msgs/UInt8MultiArray"
ACCEL, TWIST = "geometry_msgs/AccelStamped", "geometry_msgs/TwistStamped"
CLOUD, TF = "sensor_msgs/PointCloud2", "tf2_msgs/TFMessage"
BEACON = "sensor_msgs/JointState"
SENSOR = topics.ranges("<name>")
LISTS = topics.objects("<name>")
DIAGNOSTICS = ("out", "/diagnostics", "diagnostic_msgs/DiagnosticArray")
TOPICS = {
    "fusion_node": [
        ("in", SENSOR, RANGE, "One for each sensor; `topic` and `type` change it."),
        ("in", "range_rate.topic", "any", "Optional d(gap)/dt, for `tracking`."),
        ("in", "odometry.topic", "nav_msgs/Odometry", "Optional own speed and yaw rate."),
        ("in", TF_STATIC, TF, "With `bumper`: where the sensors sit."),
        ("out", TF_STATIC, TF, "With `bumper`: the frame of our messages."),
        ("out", topics.OBJECTS, CLOUD, "[The whole round](#fusedobjects), for the controller."),
        (
            "out",
            topics.FUSED,
            RANGE,
            "The gap, stamped with its measurement time. `+Inf`: no target. `-Inf`: too near to "
            "measure. `NaN`: fewer than N - q sensors vouch for any value.",
        ),
        ("out", topics.LOWER_BOUND, RANGE, "With the same stamp. Needs noise bounds."),
        ("out", topics.UPPER_BOUND, RANGE, "The true gap lies between the two."),
        (
            "out",
            topics.WIDEST_BOUNDS,
            RANGE,
            "How far apart lying sensors could put those two. `NaN` without a quorum.",
        ),
        (
            "out",
            topics.READINGS,
            "std_msgs/Float32MultiArray",
            "The gap by each sensor; the label holds their names. For `view_node`.",
        ),
        (
            "out",
            topics.FUSED_RATE,
            TWIST,
            "With `tracking` or rates: d(gap)/dt, or NaN if unknown.",
        ),
        (
            "out",
            topics.DETECTED,
            FLAG,
            "Latched. True from lasting conflicts until a whole window is clean.",
        ),
        (
            "out",
            topics.ISOLATED,
            FLAGS,
            "Latched. 0 or 1 for each sensor, in the order of `sensors`.",
        ),
        ("out", topics.ACCUSED, FLAGS, "Latched. Likewise: whether its health is `attacked`."),
        (*DIAGNOSTICS, "The gap, and each sensor by name: state, age, rate, residual."),
    ],
    "cacc_node": [
        ("in", topics.OBJECTS, CLOUD, "The gap, with all that the fusion knows of it."),
        ("in", topics.FUSED, RANGE, "The gap. These four count while no `fused/objects` comes."),
        ("in", topics.LOWER_BOUND, RANGE, "Optional, unless `safety` is `proven`."),
        ("in", topics.UPPER_BOUND, RANGE, "Likewise."),
        ("in", topics.WIDEST_BOUNDS, RANGE, "Optional; it sets the provable headway."),
        ("in", topics.ODOMETRY, "nav_msgs/Odometry", "Own speed; `speed_input` changes it."),
        (
            "in",
            topics.IMU,
            "sensor_msgs/Imu",
            "Optional own acceleration, along x, without gravity.",
        ),
        ("in", topics.v2v("in", Signal.COMMAND), ACCEL, "The predecessor's desired acceleration."),
        ("in", topics.v2v("in", Signal.ACCELERATION), ACCEL, "Optional: its measured one."),
        ("in", topics.v2v("in", Signal.SPEED), TWIST, "Its speed."),
        ("in", "v2v_input.topic", "any", "Optional: a radio's message, in place of those three."),
        (
            "in",
            "pose_input.topic",
            "sensor_msgs/NavSatFix",
            "Optional: our own place, or any type.",
        ),
        ("in", "command_output.input_topic", "any", "Optional: the stack's own command."),
        ("in", "override.topic", "any", "Optional: whether a driver has the pedals."),
        ("out", "command_output.topic", "any", "Optional: the command in the stack's type."),
        (
            "out",
            topics.COMMAND,
            ACCEL,
            "Desired acceleration, `accel.linear.x`. Silent in `standby`.",
        ),
        ("out", "v2v/out/...", "as the inputs", "For the follower."),
        ("out", topics.MODE, "std_msgs/String", "Latched; see [the modes](vehicle.md#modes)."),
        ("out", topics.CAUSE, "std_msgs/String", "Latched. [What sets the command](braking.md)."),
        (
            "out",
            topics.V2V_SENDER,
            "std_msgs/String",
            "Latched. The id of [the sender that is our lead](v2v.md), or empty.",
        ),
        ("out", topics.V2V_MISMATCH, FLAG, "Latched. True while V2V contradicts the gap."),
        (
            "out",
            topics.PROOF,
            "std_msgs/String",
            "Latched. `holds`, `off`, or [why it does not hold](proof.md#when-it-does-not-hold).",
        ),
        (
            "out",
            topics.PROOF_MARGIN,
            "std_msgs/Float64",
            "With `proven`: the least gap that can follow, in m. Negative: too close.",
        ),
        (*DIAGNOSTICS, "The mode with its reason, V2V, the IMU, and the provable headway."),
        ("service", topics.ENABLE, "std_srvs/SetBool", "False: go to `standby`."),
        ("service", topics.RESUME, "std_srvs/Trigger", "Drive off after `resume_time` at rest."),
    ],
    "attacker_node": [
        ("in", "clean/<the sensor's topic>", "the sensor's", "Honest readings."),
        ("in", "clean/v2v/in/...", "as for `cacc_node`", "Honest V2V."),
        ("in", f"clean/{topics.BEACONS}", BEACON, "Honest [beacons](#simulated-beacons)."),
        ("in", topics.TRUE_LEAD, BEACON, "The lead, at which the lies about beacons aim."),
        ("out", SENSOR, RANGE, "Delivered readings; `range_and_rate` with a `rate_bound`."),
        ("out", LISTS, CLOUD, "Of a sensor with lists: its delivered objects."),
        ("out", "v2v/in/...", "as for `cacc_node`", "Delivered V2V."),
        ("out", topics.BEACONS, BEACON, "Delivered beacons."),
        ("out", topics.ATTACKED, FLAGS, "Latched. Which sensors it attacks."),
        ("out", topics.V2V_ATTACKED, FLAG, "Latched. Whether it attacks V2V."),
    ],
    "platoon_sim_node": [
        ("out", "/clock", "rosgraph_msgs/Clock", "Simulated time."),
        ("out", "markers", "visualization_msgs/MarkerArray", "For RViz, in the frame `platoon`."),
        ("out", "vehicle_<n>/clean/...", "as for `attacker_node`", "Sensors and V2V."),
        ("out", f"vehicle_<n>/{topics.ODOMETRY}, {topics.IMU}", "as for `cacc_node`", "No pose."),
        ("out", f"vehicle_<n>/{RANGE_RATE_TOPIC}", TWIST, "On-board relative speed."),
        ("out", f"vehicle_<n>/{TRUE_GAP_TOPIC}", RANGE, "Ground truth."),
        ("out", f"vehicle_<n>/{topics.FIX}", "sensor_msgs/NavSatFix", "On a shared channel."),
        ("out", f"vehicle_<n>/{topics.TRUE_LEAD}", BEACON, "Likewise; for the attacker."),
        ("out", f"vehicle_<n>/{topics.DRIVER}", FLAG, "Among other cars: a driver takes over."),
        ("out", f"vehicle_<n>/{topics.SCENE}", "std_msgs/String", "Likewise; for `view_node`."),
    ],
    "replay_node": [
        ("out", "/clock", "rosgraph_msgs/Clock", "The log's time."),
        ("out", SENSOR, RANGE, "Each sensor's readings; `range_and_rate` with a `rate_bound`."),
        ("out", LISTS, CLOUD, "Of a sensor with lists: its objects, for `type: objects`."),
        ("out", RANGE_RATE_TOPIC, TWIST, "If `range_rate.topic` is set."),
    ],
    "view_node": [
        ("in", "fused/..., attack/isolated, cacc/...", "as above", "Of each of `vehicles`."),
        ("in", f"{topics.ODOMETRY}, {TRUE_GAP_TOPIC}", "as above", "Optional."),
    ],
}
