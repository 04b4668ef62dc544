format: 1
description: >-
  Three unequal lorries form up, are split by a stranger, close up again, are passed by another
  platoon, and make an emergency stop. One sensor lies in each.

rate: 20            # Hz
duration: 72
vehicles: 3
initial_speed: 22
road: {lanes: 3, bends: [[500, 2500], [900, 0]], transition: 100}

# All share one channel. Each lorry must find its lead among the senders, whose ids change.
v2v: {rate: 10, delay: 0.05, loss: 0.02, position_error: 1.5, id_change: 1000}

# The lorry of config/vehicles/lorry.yaml.
vehicle:
  {length: 16, width: 2.5, tau: 0.5, actuator_delay: 0.3, max_acceleration: 1.0,
   max_deceleration: 5.0, yaw_rate_noise: 0.002}
sensors:
  lidar:
    {objects: true, noise: 0.15, rate: 10, latency: 0.1, max_range: 150, field_of_view: 2.1}
  radar:
    {objects: true, noise: 0.4, rate: 14, latency: 0.08, max_range: 200, field_of_view: 1.0,
     rate_noise: 0.2, sideways_noise: 0.2, bearing_noise: 0.003, widths: false}
  camera:
    {objects: true, noise: 1.0, rate: 10, latency: 0.06, max_range: 120, field_of_view: 0.9,
     bearing_noise: 0.002}
fusion:
  method: tracking
  lidar: {corridor: 1.9}
  radar: {corridor: 1.9}
  camera: {corridor: 1.9}
controller:
  kp: 1.568
  kd: 4.157
  kdd: 1.2
  safety: proven
  headway: 1.2
  acc_headway: 2.0
  standstill_distance: 4.0
  set_speed: 25
  limits: {deceleration: 3.0}

# What differs from lorry to lorry.
vehicle_1:
  controller: {set_speed: 22}
  attack: {kind: hide, targets: [radar], start: 5}
vehicle_2:
  length: 12
  max_deceleration: 6.5
  initial_gap: 72
  attack: {kind: ramp, targets: [lidar], magnitude: 1.0, start: 8}
vehicle_3:
  length: 18
  max_deceleration: 6.0
  initial_gap: 72
  attack: {kind: ghost, targets: [camera], magnitude: 15, start: 11}

# Gaps count from the first lorry's front, at the start.
cars:
  car ahead: {gap: 74, speeds: [[55, 22], [57.75, 0]]}
  stranger:
    gap: -106
    lane: 1
    speeds: [[15, 25.8], [18, 22], [28, 22], [32, 30]]
    lane_changes: [[17, 0, 3], [27, 1, 3]]
  other platoon:
    {gap: -440, lane: 1, speed: 29, length: 6, width: 2.1, count: 3, spacing: 25, equipped: true}
