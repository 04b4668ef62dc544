# cacc_node as a guard alone: the stack keeps its own driving, and gets only the promise of
# docs/proof.md. Its command passes unchanged until the safety kernel has to lower it.
# This is for Nav2 and a robot that takes geometry_msgs/Twist. For another stack, add
# `follow: false` to autoware.yaml or to one of the other in-line files.
/**:
  ros__parameters:
    sensors: [lidar, radar, camera]
    lidar: {noise_bound: 0.05}
    radar: {noise_bound: 0.1}
    camera: {noise_bound: 0.15}
    odometry: {topic: odom}

    follow: false           # no cruise control and no following
    enabled: false          # the stack's command passes through until cacc/enable is called
    guard_margin: 0.5       # m; the gap that is promised
    limits:
      acceleration: 2.0             # m/s^2; the stack gets no more
      emergency_deceleration: 8.0   # no more than the brakes can deliver

    speed_input: {topic: odom}
    command_output:
      input_topic: cmd_vel_in
      topic: cmd_vel
      message_type: geometry_msgs/msg/Twist
      speed_field: linear.x
      speed_preview: 0.5    # s; the time constant of the robot's own speed loop
