<?xml version="1.0"?>
<!-- Autoware, with cacc_node in line between its controller and its command gate.

  ros2 launch secure_fusion_ros autoware.launch.xml params_file:=my_car.yaml \
      map_path:=... vehicle_model:=... sensor_model:=...

  Arguments that are not declared here go on to Autoware's own launch file. -->
<launch>
  <arg name="params_file" default="$(find-pkg-share secure_fusion_ros)/config/vehicles/autoware.yaml"/>
  <arg name="autoware_launch_file" default="$(find-pkg-share autoware_launch)/launch/autoware.launch.xml"/>

  <group>
    <!-- vehicle_cmd_gate listens to us, while Autoware's monitors still watch its own controller. -->
    <set_remap from="input/auto/control_cmd" to="/secure_fusion/control_cmd"/>
    <include file="$(var autoware_launch_file)"/>
  </group>

  <group>
    <include file="$(find-pkg-share secure_fusion_ros)/launch/vehicle.launch.py"/>
  </group>
</launch>
