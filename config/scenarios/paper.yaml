format: 1
description: Example 3 of Yang and Lv. Five vehicles, each with one of three sensors attacked.

duration: 20
rate: 50            # Hz
vehicles: 5

# The virtual reference vehicle: to 50 m/s at 10 m/s², and back to rest.
leader:
  accelerations: [[0, 10], [5, 0], [10, -10], [15, 0]]
  smoothing: 0.5    # its input passes the same filter as the followers' commands

# The paper's model is linear: no delay, no limits.
vehicle:
  tau: 0.1
  can_reverse: true

# Bounds of uniform noise.
sensors:
  lidar: {noise: 0.2}
  radar: {noise: 0.4}
  ultrasonic: {noise: 0.6}
range_rate_noise: 0.1
v2v: {noise: 0.1}

# In every sample, one sensor of each vehicle is drawn at random.
attack: {kind: gaussian, magnitude: 5.0, moving: true}

fusion:
  method: subset
  rules: paper

controller:
  supervisor: false   # the bare law
  kp: 0.87
  kd: 11.1683
  kdd: 0.0009
  headway: 0.5
  standstill_distance: 2.0              # the paper gives none
  relative_speed: {topic: range_rate}   # measured on board, as in the paper
