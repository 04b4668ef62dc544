"""`/tf_static`, without tf2's listener. The wheels of ROS have no `tf2_msgs`."""

from geometry_msgs.msg import TransformStamped, Vector3

from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.fusion.inputs.frames import TF_STATIC, Frames
from secure_fusion_ros.nodes.ros.messages import message_class
from secure_fusion_ros.nodes.ros.ports import Ports


def _message_type(ports: Ports) -> type | None:
    try:
        return message_class("tf2_msgs/msg/TFMessage")
    except InputError:
        ports.warn_once(
            "bumper: tf2_msgs is not installed, so only sensors in the bumper's frame or with a "
            "mount can be placed"
        )
        return None


def subscribe_transforms(ports: Ports, frames: Frames) -> None:
    if kind := _message_type(ports):
        ports.subscribe_latched(kind, TF_STATIC, frames.add)


def publish_bumper(ports: Ports, config: FusionConfig) -> None:
    """So that RViz draws the gap from where it counts."""
    if config.adds_frame and (kind := _message_type(ports)):
        bumper, link = config.bumper, TransformStamped(child_frame_id=config.published_frame)
        link.header.frame_id = bumper.frame
        link.transform.translation = Vector3(x=bumper.x, y=bumper.y, z=bumper.z)
        ports.publisher(kind, TF_STATIC, latched=True)(kind(transforms=[link]))
