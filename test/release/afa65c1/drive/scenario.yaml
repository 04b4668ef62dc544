# `secure-fusion simulate` on this file repeats the run.
format: 1
rate: 20
duration: 6
initial_speed: 25
road:
  lanes: 2
  bends:
  - [40, 600]
  transition: 30
vehicle: {tau: 0.1, actuator_delay: 0.2, max_acceleration: 2.5, max_deceleration: 9.0}
sensors:
  lidar: {objects: true, noise: 0.15, rate: 10, latency: 0.1, max_range: 100, field_of_view: 2.1}
  radar: {objects: true, noise: 0.6, rate: 14, latency: 0.08, max_range: 200, field_of_view: 1.0,
    rate_noise: 0.2, sideways_noise: 0.2, bearing_noise: 0.003, widths: false}
  camera: {objects: true, noise: 2.0, rate: 20, latency: 0.06, max_range: 80, field_of_view: 0.9,
    bearing_noise: 0.002}
fusion: {method: tracking}
controller: {safety: proven, set_speed: 25}
description: A bend, a lead, a car that cuts in, and a radar that lists a ghost.
ours: {offset: 0.2}
cars:
  lead:
    gap: 60
    speeds:
    - [1, 24]
    - [4, 20]
  other:
    gap: 45
    lane: 1
    speed: 24
    lane_changes:
    - [2, 0, 3]
    length: 5
attack:
  kind: ghost
  targets: [radar]
  magnitude: 12
  start: 2
