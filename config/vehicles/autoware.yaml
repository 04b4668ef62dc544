# cacc_node in line between Autoware's controller and its command gate. Steering stays Autoware's.
# launch/autoware.launch.xml has the remapping that makes the gate listen to us.
/**:
  ros__parameters:
    sensors: [lidar, radar, camera]
    method: tracking
    lidar: {noise_bound: 0.2}
    radar: {noise_bound: 0.4}
    camera: {noise_bound: 0.6}
    # Autoware's base_link is the rear axle. x is wheel_base plus front_overhang in your
    # vehicle_info.param.yaml; this is the sample vehicle's.
    bumper: {frame: base_link, x: 3.79}

    enabled: false          # Autoware's command passes through until cacc/enable is called
    safety: proven          # never follow closer than rules out a collision; see docs/proof.md
    tau: 0.1
    actuator_delay: 0.2
    set_speed: 15.0
    # What the gate lets through up to 20 m/s. At 30 m/s it is 4 m/s^2 and 4 m/s^3.
    limits: {emergency_deceleration: 5.0, emergency_jerk: 5.0}
    # With those brakes, this is what it takes to stop behind a car that brakes at 8 m/s^2.
    headway: 2.0
    acc_headway: 2.0

    speed_input:
      topic: /vehicle/status/velocity_status
      message_type: autoware_vehicle_msgs/msg/VelocityReport
      field: longitudinal_velocity
      yaw_rate_field: heading_rate
    command_output:
      input_topic: /control/trajectory_follower/control_cmd
      topic: /secure_fusion/control_cmd
      message_type: autoware_control_msgs/msg/Control
      speed_field: longitudinal.velocity
      acceleration_field: longitudinal.acceleration
      true_fields: [longitudinal.is_defined_acceleration]
      stamp_fields: [stamp, longitudinal.stamp]
