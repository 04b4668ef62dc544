"""Reading ROS 1 and ROS 2 bags, whole or cut off, without ROS."""

from secure_fusion_ros.common.optional import require

require("reading or writing a bag", "rosbags")
