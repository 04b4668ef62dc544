# The fusion of vehicle_1, for `secure-fusion replay` or fusion_node.
/**:
  ros__parameters:
    sensors: [lidar, radar, camera]
    method: tracking
    max_wait: 0.0
    seed: 1
    alarm_samples: 3
    range_rate:
      topic: range_rate
      message_type: geometry_msgs/msg/TwistStamped
    odometry:
      topic: odom
    lidar:
      noise_bound: 0.1
    radar:
      noise_bound: 0.5
      scale: 1.02
      latency: 0.05
    camera:
      noise_bound: 1.0
      noise_fraction: 0.02
