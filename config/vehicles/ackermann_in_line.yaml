# cacc_node in line between a stack and a vehicle that takes ackermann_msgs/AckermannDriveStamped.
# Remap the stack's `drive` to `drive_in`. Steering stays the stack's, and so does the top speed.
# While we brake, its limits `drive.acceleration` and `drive.jerk` go out as 0, which means no limit.
/**:
  ros__parameters:
    sensors: [lidar, radar, camera]
    method: tracking
    lidar: {noise_bound: 0.2}
    radar: {noise_bound: 0.4}
    camera: {noise_bound: 0.6}

    enabled: false          # the stack's command passes through until cacc/enable is called
    safety: proven          # never follow closer than rules out a collision; see docs/proof.md
    headway: 0.8
    set_speed: 5.0

    speed_input: {topic: odom}
    command_output:
      input_topic: drive_in
      topic: drive
      message_type: ackermann_msgs/msg/AckermannDriveStamped
      speed_field: drive.speed
      speed_preview: 0.5    # s; the time constant of the vehicle's own speed loop
      stamp_fields: [header.stamp]
