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
vehicle: {tau: 0.1, actuator_delay: 0.2, max_acceleration: 2.5, max_deceleration: 9.0}
v2v: {rate: 25, delay: 0.04, loss: 0.02, noise: 0.1}
fusion: {method: interval, max_range_rate: 12}
controller:
  kp: 1.608
  kd: 4.663
  kdd: 0.2498
  headway: 1.0
  set_speed: 45.0
  limits: {jerk: 4}
description: One car with unequal sensors, of which the radar lies.
duration: 6
sensors:
  lidar: {noise: 0.1}
  radar: {noise: 0.5, distribution: gaussian}
  camera: {noise: 1.0, max_range: 80}
vehicle_1: {tau: 0.12}
attack:
  kind: bias
  targets: [radar]
  magnitude: 4
  start: 3
