format: 1
description: One car with unequal sensors, of which the radar lies.
base: highway
duration: 6
rate: 20
vehicles: 1
sensors:
  lidar: {noise: 0.1}
  radar: {noise: 0.5, distribution: gaussian}
  camera: {noise: 1.0, max_range: 80}
vehicle_1: {tau: 0.12}
attack: {kind: bias, targets: [radar], magnitude: 4, start: 3}
fusion: {method: interval, max_range_rate: 12}
controller: {headway: 1.0, limits: {jerk: 4}}
