# `secure-fusion simulate` on this file repeats the run.
format: 1
rate: 20
vehicles: 1
leader:
  speeds:
  - [0, 25]
  - [5, 25]
  - [10, 30]
  - [20, 30]
  - [27, 16]
  - [35, 16]
  - [44, 27]
  - [60, 27]
vehicle: {tau: 0.12, actuator_delay: 0.2, max_acceleration: 2.5, max_deceleration: 9.0,
  grade: -0.02, odometry_scale: 1.005}
v2v: {rate: 25, delay: 0.04, loss: 0.02, noise: 0.1}
fusion:
  method: tracking
  alarm_samples: 3
  odometry: {topic: odom}
controller: {kp: 1.608, kd: 4.663, kdd: 0.2498, headway: 1.0, set_speed: 45.0, safety: proven,
  max_slope: 0.03, guard_margin: 1.2}
description: One car under the proof, on a slope, with late sensors of which the radar
  lies.
duration: 6
sensors:
  lidar: {noise: 0.1, correlation_time: 0.5, max_range: 100}
  radar: {noise: 0.5, latency: 0.1, stamp_delay: 0.05, scale: 1.02}
  camera: {noise: 1.0, noise_fraction: 0.02, miss_probability: 0.02, max_range: 80}
attack:
  kind: bias
  targets: [radar]
  magnitude: 4
  start: 3
