# cacc_node for a vehicle that takes ackermann_msgs/AckermannDriveStamped. Steering stays at zero;
# ackermann_in_line.yaml keeps a stack's steering.
#
# `drive.acceleration` is left at zero, which asks for the speed as soon as possible: that field is
# a limit on the magnitude, not a signed command.
/**:
  ros__parameters:
    sensors: [lidar, radar, camera]
    method: tracking
    lidar: {noise_bound: 0.2}
    radar: {noise_bound: 0.4}
    camera: {noise_bound: 0.6}

    enabled: false          # until cacc/enable is called
    safety: proven          # never follow closer than rules out a collision; see docs/proof.md
    headway: 0.8
    set_speed: 5.0

    speed_input: {topic: odom}
    command_output:
      topic: drive
      message_type: ackermann_msgs/msg/AckermannDriveStamped
      speed_field: drive.speed
      speed_preview: 0.5    # s; the time constant of the vehicle's own speed loop
      stamp_fields: [header.stamp]
