format: 1
description: >-
  The shortest safe headway when V2V lies. It claims a steady speed while the leader brakes at
  8 m/s², so each car must see the braking in its gap. Put in your own sensors and vehicle.
scenarios: [v2v_false]
methods: [subset]
v2v_attacks: ["freeze_speed:start=4"]
seeds: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9]
set: {vehicles: 3, duration: 13, initial_speed: 30, leader.accelerations: [[5, -8]]}
sweeps:
  sensors at 50 Hz: {}
  sensors at 10 Hz: {set: {sensors.*.rate: 10, sensors.*.latency: 0.05}}
variants:
  0.6 s: {controller.headway: 0.6}
  0.7 s: {controller.headway: 0.7}
  0.8 s: {controller.headway: 0.8}
  0.9 s: {controller.headway: 0.9}
  1.0 s: {controller.headway: 1.0}
