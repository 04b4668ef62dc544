format: 1
description: Five cars with realistic lag, delay and limits, and one lying sensor each.

rate: 50            # Hz
vehicles: 5

# Cruise, slow down for traffic, pick up again. The run lasts as long as this list.
leader:
  speeds: [[0, 25], [5, 25], [10, 30], [20, 30], [27, 16], [35, 16], [44, 27], [60, 27]]

# A section such as `vehicle_3: {tau: 0.2}` changes one car.
vehicle:
  tau: 0.1
  actuator_delay: 0.2
  max_acceleration: 2.5
  max_deceleration: 9.0

# Bounds of uniform noise. The fusion is told them as each sensor's noise_bound.
sensors:
  lidar: {noise: 0.2}
  radar: {noise: 0.4}
  camera: {noise: 0.6}

v2v: {rate: 25, delay: 0.04, loss: 0.02, noise: 0.1}

attack: {kind: gaussian, magnitude: 5.0, moving: true}

# Any parameter of fusion_node.
fusion:
  method: subset

# Any parameter of cacc_node. Its tau, delay and hardest braking are the vehicle's.
controller:
  # secure-fusion design --headway 0.8 --tau 0.1 --actuator-delay 0.2 --v2v-delay 0.06 \
  #   --delay-margin 0.1 --rate 50
  kp: 1.608
  kd: 4.663
  kdd: 0.2498
  headway: 0.8
  set_speed: 45.0
