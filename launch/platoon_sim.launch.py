"""A simulated platoon under attack; by default the paper's Example 3.

ros2 launch secure_fusion_ros platoon_sim.launch.py scenario:=highway attack:=ramp rviz:=true
"""

from launch import LaunchDescription

from secure_fusion_ros.bringup.launch_plans import PLATOON_ARGUMENTS, platoon_plan
from secure_fusion_ros.bringup.launching import describe


def generate_launch_description() -> LaunchDescription:
    return describe(PLATOON_ARGUMENTS, platoon_plan)
