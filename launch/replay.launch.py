"""A recorded drive, played into fusion_node on simulated time.

ros2 launch secure_fusion_ros replay.launch.py bag:=my_drive params_file:=params.yaml
"""

from launch import LaunchDescription

from secure_fusion_ros.bringup.launch_plans import REPLAY_ARGUMENTS, replay_plan
from secure_fusion_ros.bringup.launching import describe


def generate_launch_description() -> LaunchDescription:
    return describe(REPLAY_ARGUMENTS, replay_plan)
