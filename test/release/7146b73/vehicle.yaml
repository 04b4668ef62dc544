# cacc_node for a robot that takes geometry_msgs/Twist on cmd_vel. It drives straight ahead;
# twist_in_line.yaml keeps a stack's steering.
/**:
  ros__parameters:
    sensors: [lidar, radar, camera]
    method: tracking
    lidar: {noise_bound: 0.05}
    radar: {noise_bound: 0.1}
    camera: {noise_bound: 0.15}

    enabled: false          # until cacc/enable is called
    safety: proven          # never follow closer than rules out a collision; see docs/proof.md
    headway: 0.8
    standstill_distance: 1.5
    set_speed: 1.5

    speed_input: {topic: odom}
    command_output:
      topic: cmd_vel
      message_type: geometry_msgs/msg/Twist
      speed_field: linear.x
      speed_preview: 0.5    # s; the time constant of the robot's own speed loop
