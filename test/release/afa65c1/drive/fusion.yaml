# The fusion of vehicle_1, for `secure-fusion replay` or fusion_node.
/**:
  ros__parameters:
    sensors: [lidar, radar, camera]
    method: tracking
    max_wait: 0.0
    seed: 1
    range_rate:
      message_type: geometry_msgs/msg/TwistStamped
    odometry:
      topic: odom
    lidar:
      type: objects
      noise_bound: 0.15
      timeout: 0.35
      max_range: 100.0
      field_of_view: 2.1
    radar:
      type: objects
      noise_bound: 0.6
      timeout: 0.25857142857142856
      max_range: 200.0
      rate_bound: 0.2
      field_of_view: 1.0
    camera:
      type: objects
      noise_bound: 2.0
      max_range: 80.0
      field_of_view: 0.9
