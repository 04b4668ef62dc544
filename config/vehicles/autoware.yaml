# cacc_node in Autoware, ahead of its command gate, which keeps its own limits and the last word.
#
# Control also carries steering, which this node leaves at zero. On anything but a straight road,
# publish to another topic and merge the longitudinal part with your lateral controller's output.
/**:
  ros__parameters:
    sensors: [lidar, radar, camera]
    lidar: {noise_bound: 0.2}
    radar: {noise_bound: 0.4}
    camera: {noise_bound: 0.6}

    enabled: false          # until cacc/enable is called
    tau: 0.1
    actuator_delay: 0.2
    headway: 0.8
    set_speed: 15.0

    speed_input:
      topic: /vehicle/status/velocity_status
      message_type: autoware_vehicle_msgs/msg/VelocityReport
      field: longitudinal_velocity
    command_output:
      topic: /control/trajectory_follower/control_cmd
      message_type: autoware_control_msgs/msg/Control
      speed_field: longitudinal.velocity
      acceleration_field: longitudinal.acceleration
      true_fields: [longitudinal.is_defined_acceleration]
      stamp_fields: [stamp, lateral.stamp, longitudinal.stamp]
