# V2V from SAE J2735 Basic Safety Messages, as CARMA's j2735_convertor receives them.
# Copy `pose_input` and `v2v_input` into your vehicle's file. docs/v2v.md says how it works.
/**:
  ros__parameters:
    sensors: [lidar, radar, camera]
    method: tracking
    lidar: {noise_bound: 0.2}
    radar: {noise_bound: 0.4}
    camera: {noise_bound: 0.6}

    enabled: false
    safety: proven          # never follow closer than rules out a collision; see docs/proof.md
    headway: 1.2            # longer than with a command: a BSM has only the measured acceleration

    pose_input:
      topic: fix            # a sensor_msgs/NavSatFix
      behind_front: 2.0     # m; from our front edge back to the antenna
    v2v_input:
      topic: incoming_j2735_bsm
      message_type: j2735_v2x_msgs/msg/BSM
      sender_field: core_data.id
      sender: ""            # found by its position; or the four bytes, such as "0102a0ff"
      reference: centre     # of the vehicle, and not its front
      speed: {field: core_data.speed, scale: 0.02, unavailable: [8191]}
      acceleration: {field: core_data.accel_set.longitudinal, scale: 0.01, unavailable: [2001]}
      latitude: {field: core_data.latitude, scale: 1.0e-7, unavailable: [900000001]}
      longitude: {field: core_data.longitude, scale: 1.0e-7, unavailable: [1800000001]}
      heading: {field: core_data.heading, scale: 0.0125, unavailable: [28800]}
      length: {field: core_data.size.vehicle_length, scale: 0.01, unavailable: [0]}
      position_error: {field: core_data.accuracy.semi_major, scale: 0.05, unavailable: [255]}
