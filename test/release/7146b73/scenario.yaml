format: 1
description: One car under the proof, on a slope, with late sensors of which the radar lies.
base: road
duration: 6
rate: 20
vehicles: 1
sensors:
  lidar: {noise: 0.1, correlation_time: 0.5, max_range: 100}
  radar: {noise: 0.5, latency: 0.1, stamp_delay: 0.05, scale: 1.02}
  camera: {noise: 1.0, noise_fraction: 0.02, miss_probability: 0.02, max_range: 80}
vehicle: {tau: 0.12, actuator_delay: 0.2, grade: -0.02, odometry_scale: 1.005}
attack: {kind: bias, targets: [radar], magnitude: 4, start: 3}
fusion: {method: tracking, alarm_samples: 3, odometry: {topic: odom}}
controller: {safety: proven, headway: 1.0, max_slope: 0.03, guard_margin: 1.2}
