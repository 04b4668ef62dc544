# V2V from ETSI Cooperative Awareness Messages (EN 302 637-2), as etsi_its_conversion
# publishes them.
# Copy `pose_input`, `v2v` and `v2v_input` into your vehicle's file. docs/v2v.md says how it works.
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

    pose_input:
      topic: fix            # a sensor_msgs/NavSatFix
      behind_front: 2.0     # m; from our front edge back to the antenna
    v2v:
      # The standard asks for a CAM every second, and sooner after 4 m or a change of 0.5 m/s.
      timeout: 1.2          # s
      speed_tolerance: 0.7  # m/s
      max_delay: 0.2        # s; a CAM has no ROS stamp, so its age is unknown
    v2v_input:
      topic: /etsi_its_conversion/cam/out
      message_type: etsi_its_cam_msgs/msg/CAM
      sender_field: header.station_id.value
      # Empty: the lead's station is found by its position. To choose it yourself while driving:
      #   ros2 param set /cacc_node v2v_input.sender 4711
      sender: ""
      speed:
        field: cam.cam_parameters.high_frequency_container.basic_vehicle_container_high_frequency.speed.speed_value.value
        scale: 0.01
        unavailable: [16383]
      acceleration:
        field: cam.cam_parameters.high_frequency_container.basic_vehicle_container_high_frequency.longitudinal_acceleration.longitudinal_acceleration_value.value
        scale: 0.1
        unavailable: [161]
      latitude:
        field: cam.cam_parameters.basic_container.reference_position.latitude.value
        scale: 1.0e-7
        unavailable: [900000001]
      longitude:
        field: cam.cam_parameters.basic_container.reference_position.longitude.value
        scale: 1.0e-7
        unavailable: [1800000001]
      heading:
        field: cam.cam_parameters.high_frequency_container.basic_vehicle_container_high_frequency.heading.heading_value.value
        scale: 0.1
        unavailable: [3601]
      length:
        field: cam.cam_parameters.high_frequency_container.basic_vehicle_container_high_frequency.vehicle_length.vehicle_length_value.value
        scale: 0.1
        unavailable: [1022, 1023]
      position_error:
        field: cam.cam_parameters.basic_container.reference_position.position_confidence_ellipse.semi_major_confidence.value
        scale: 0.004085    # from cm at 95 %, to m at one sigma
        unavailable: [0, 4095]
