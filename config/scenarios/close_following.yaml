base: road
description: With a rate from each sensor, the proof allows 0.7 s, even as V2V hides full braking.

duration: 25
vehicles: 3
initial_speed: 25
leader:
  accelerations: [[15, -8]]    # until it stands
vehicle: {max_deceleration: 8.0}

sensors:
  lidar: {noise: 0.15, rate_noise: 0.2, rate: 10, latency: 0.1, max_range: 100}
  radar: {noise: 0.6, rate_noise: 0.2, rate: 14, latency: 0.08, max_range: 200}
  camera: {noise: 2.0, rate_noise: 0.2, rate: 20, latency: 0.06, max_range: 80}

# The best sensor lies about the gap and about its rate, as far as it can without detection.
attack: {kind: worst_case, targets: [lidar], period: 2}
v2v_attack: {kind: freeze_speed, start: 14}

controller:
  # The default gains of cacc_node, which are designed for this headway.
  kp: 1.544
  kd: 4.766
  kdd: 0.2896
  headway: 0.5
