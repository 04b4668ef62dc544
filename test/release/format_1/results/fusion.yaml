# The fusion of vehicle_1, for `secure-fusion replay` or fusion_node.
/**:
  ros__parameters:
    sensors: [lidar, radar, camera]
    method: interval
    max_range_rate: 12.0
    max_wait: 0.0
    seed: 1
    range_rate:
      message_type: geometry_msgs/msg/TwistStamped
    lidar:
      noise_bound: 0.1
    radar:
      noise_bound: 0.5
    camera:
      noise_bound: 1.0
