# The fusion of vehicle_1, for `secure-fusion replay` or fusion_node.
/**:
  ros__parameters:
    sensors: [lidar, radar, camera]
    method: tracking
    max_wait: 0.0
    seed: 1
    range_rate:
      topic: range_rate
      message_type: geometry_msgs/msg/TwistStamped
    odometry:
      topic: odom
    lidar:
      type: range_and_rate
      noise_bound: 0.1
      max_range: 100.0
      rate_bound: 0.3
    radar:
      type: range_and_rate
      noise_bound: 0.5
      rate_bound: 0.2
    camera:
      type: range_and_rate
      noise_bound: 1.0
      max_range: 80.0
      rate_bound: 1.0
