format: 1
description: One car under the proof, with sensors that give rates, of which the camera lies.
base: road
duration: 6
rate: 20
vehicles: 1
sensors:
  lidar: {noise: 0.1, rate_noise: 0.3, max_range: 100}
  radar: {noise: 0.5, rate_noise: 0.2, latency: 0.1}
  camera: {noise: 1.0, rate_noise: 1.0, max_range: 80}
attack: {kind: bias, targets: [camera], magnitude: 6, rate_error: 1, start: 3}
fusion: {method: tracking, odometry: {topic: odom}}
controller: {safety: proven, headway: 1.0, resume_time: 30, limits: {lateral_acceleration: 2.5}}
