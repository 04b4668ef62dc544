# A lorry of 16 m in a platoon: that of the scenario `convoy`. Its sensors list objects.
# To find its lead on a shared radio, add `v2v`, `v2v_input` and `pose_input` from etsi_cam.yaml,
# etsi_cam_ts.yaml or carma_bsm.yaml.
/**:
  ros__parameters:
    sensors: [lidar, radar, camera]
    method: tracking
    odometry: {topic: odom}
    # The corridor is half our width, and half as much again.
    lidar:
      {type: objects, topic: lidar/objects, corridor: 1.9, max_range: 150.0, field_of_view: 2.1,
       noise_bound: 0.15, side_bound: 0.1, timeout: 0.35}
    radar:
      {type: objects, topic: radar/objects, corridor: 1.9, max_range: 200.0, field_of_view: 1.0,
       noise_bound: 0.4, rate_bound: 0.2, side_bound: 0.2, side_fraction: 0.003, timeout: 0.26}
    camera:
      {type: objects, topic: camera/objects, corridor: 1.9, max_range: 120.0, field_of_view: 0.9,
       noise_bound: 1.0, side_bound: 0.1, side_fraction: 0.002, timeout: 0.31}

    enabled: false            # command nothing until cacc/enable is called, also after a restart
    rate: 20.0                # Hz
    tau: 0.5                  # s; lag of the driveline
    actuator_delay: 0.3       # s
    # secure-fusion design --headway 1.2 --tau 0.5 --actuator-delay 0.3 --v2v-delay 0.15 \
    #   --delay-margin 0.1 --rate 20
    kp: 1.568
    kd: 4.157
    kdd: 1.2
    # The car ahead may brake at 8 m/s^2 and we cannot, so the proof asks for more than either
    # headway here. `secure-fusion headway` says how much.
    safety: proven
    headway: 1.2              # s; with V2V
    acc_headway: 2.0          # s; without
    standstill_distance: 4.0  # m
    set_speed: 25.0           # m/s
    limits:
      acceleration: 1.0             # m/s^2
      deceleration: 3.0
      emergency_deceleration: 5.0   # no more than the brakes can deliver, fully laden
