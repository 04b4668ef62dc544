# One vehicle: fusion_node and cacc_node. Copy it, and pass it to vehicle.launch.py as params_file.
# The key /** fits any namespace, and each node skips the other's parameters.
# docs/reference.md lists them all.
/**:
  ros__parameters:

    # --- fusion_node ---
    sensors: [lidar, radar, camera]
    max_attacked: 1         # how many may lie or fail at once; less than half
    method: tracking        # tracking | subset (the paper's) | median | interval
    odometry: {topic: odom} # optional: our own speed and yaw rate
    # The gap counts from our front. With this, /tf_static says where the sensors sit:
    # bumper: {frame: base_link, x: 3.79}

    # Each reads sensor_msgs/Range from range/<name> unless `topic` and `type` say otherwise.
    # `secure-fusion calibrate` finds scale, offset, latency, bounds and timeout from a clean drive.
    lidar:
      noise_bound: 0.2      # m; the largest error of an honest reading
      timeout: 0.25         # s
    radar:
      noise_bound: 0.4
    camera:
      noise_bound: 0.6
      noise_fraction: 0.0   # this times the gap adds to the bound

    # --- cacc_node ---
    # The default gains suit a lag of 0.1 s and up to 0.2 s of delay.
    # `secure-fusion design` finds gains for any other vehicle.
    tau: 0.1                # s; lag of the driveline
    actuator_delay: 0.2     # s
    safety: proven          # never follow closer than rules out a collision; see docs/proof.md
    lead_deceleration: 8.0  # m/s^2; the hardest braking of the car ahead that it covers
    max_slope: 0.06         # and the steepest downgrade
    headway: 0.8            # s; with V2V
    acc_headway: 1.5        # s; without
    standstill_distance: 3.0
    set_speed: 30.0         # m/s; with no target, the vehicle accelerates to this
    enabled: false          # command nothing until cacc/enable is called, also after a restart
    limits:
      acceleration: 2.0             # m/s^2
      deceleration: 3.5
      emergency_deceleration: 8.0   # no more than the brakes can deliver
