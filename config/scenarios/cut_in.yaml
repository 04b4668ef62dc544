base: highway
description: A car cuts in, and each sensor steps from 15 m to 6 m at its own time.

duration: 25
rate: 100
vehicles: 2
initial_speed: 15
leader: {}
cut_in: {time: 5.01, vehicle: 1, gap: 6}
sensors:
  lidar: {noise: 0.2, rate: 10}
  radar: {noise: 0.4, rate: 20}
  camera: {noise: 0.6, rate: 33}
attack: {kind: bias, targets: [camera], magnitude: 5}
