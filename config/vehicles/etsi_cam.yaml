# V2V from ETSI Cooperative Awareness Messages, as etsi_its_conversion publishes them.
# Copy `v2v` and `v2v_input` into your vehicle's file.
/**:
  ros__parameters:
    sensors: [lidar, radar, camera]
    method: tracking
    lidar: {noise_bound: 0.2}
    radar: {noise_bound: 0.4}
    camera: {noise_bound: 0.6}

    enabled: false
    safety: proven          # never follow closer than rules out a collision; see docs/proof.md
    headway: 1.2            # longer than with a command: a CAM has only the measured acceleration

    v2v:
      # The standard asks for a CAM every second, and sooner after 4 m or a change of 0.5 m/s.
      timeout: 1.2          # s
      speed_tolerance: 0.7  # m/s
      max_delay: 0.2        # s; a CAM has no ROS stamp, so its age is unknown
    v2v_input:
      topic: /etsi_its_conversion/cam/out
      message_type: etsi_its_cam_msgs/msg/CAM
      sender_field: header.station_id.value
      # The predecessor's station id. No CAM counts until it is set, here or while driving:
      #   ros2 param set /cacc_node v2v_input.sender 4711
      sender: ""
      speed:
        field: cam.cam_parameters.high_frequency_container.basic_vehicle_container_high_frequency.speed.speed_value.value
        scale: 0.01
        unavailable: [16383]
      acceleration:
        # With etsi_its_cam_ts_msgs, the path ends in longitudinal_acceleration.value.value.
        field: cam.cam_parameters.high_frequency_container.basic_vehicle_container_high_frequency.longitudinal_acceleration.longitudinal_acceleration_value.value
        scale: 0.1
        unavailable: [161]
