base: highway
description: Eight slow-reacting cars at 100 km/h; the leader brakes at 8 m/s².

duration: 20
vehicles: 7
initial_speed: 27.78
leader:
  accelerations: [[5, -8]]    # until it stands
vehicle: {tau: 0.5, actuator_delay: 0.0}
v2v: {rate: 10, delay: 0.04}
controller:
  # secure-fusion design --headway 1.0 --tau 0.5 --v2v-delay 0.1 --delay-margin 0.15 --rate 50
  kp: 1.812
  kd: 5.0
  kdd: 0.0001
  headway: 1.0
