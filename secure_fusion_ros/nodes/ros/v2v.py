"""The message type of each V2V signal."""

from geometry_msgs.msg import AccelStamped, TwistStamped

from secure_fusion_ros.cacc.signals import Signal

V2V_TYPES = {
    Signal.COMMAND: AccelStamped,
    Signal.ACCELERATION: AccelStamped,
    Signal.SPEED: TwistStamped,
}
