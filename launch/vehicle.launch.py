"""One vehicle's fusion and controller.

ros2 launch secure_fusion_ros vehicle.launch.py namespace:=car1 params_file:=my_car.yaml
"""

from launch import LaunchDescription

from secure_fusion_ros.bringup.launch_plans import VEHICLE_ARGUMENTS, vehicle_plan
from secure_fusion_ros.bringup.launching import describe


def generate_launch_description() -> LaunchDescription:
    return describe(VEHICLE_ARGUMENTS, vehicle_plan)
