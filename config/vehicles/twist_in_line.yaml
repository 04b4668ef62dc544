# cacc_node in line between a stack, such as Nav2, and a robot that takes geometry_msgs/Twist.
# The arc stays the stack's, and so does the top speed. Leave Nav2's own topics as they are: set
# `input_topic: cmd_vel` and `topic: cmd_vel_guarded` below, and let the robot's driver listen to
# that. See docs/stacks.md.
# From Kilted on, Nav2 sends TwistStamped: use twist_stamped_in_line.yaml.
/**:
  ros__parameters:
    sensors: [lidar, radar, camera]
    method: tracking
    lidar: {noise_bound: 0.05}
    radar: {noise_bound: 0.1}
    camera: {noise_bound: 0.15}

    enabled: false          # the stack's command passes through until cacc/enable is called
    safety: proven          # never follow closer than rules out a collision; see docs/proof.md
    headway: 0.8
    standstill_distance: 1.5
    set_speed: 1.5

    speed_input: {topic: odom}
    command_output:
      input_topic: cmd_vel_in
      topic: cmd_vel
      message_type: geometry_msgs/msg/Twist
      speed_field: linear.x
      speed_preview: 0.5    # s; the time constant of the robot's own speed loop
