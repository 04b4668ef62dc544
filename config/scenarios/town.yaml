base: motorway
description: A street of SUMO's traffic at 50 km/h, with bends, oncoming and parked cars, and queues.

km: 2
initial_speed: 10

road:
  lanes: 1
  oncoming_lanes: 1
  bends: [[150, 200], [280, 0], [400, -80], [500, 0], [650, 80], [760, -150], [900, 0], [1100, -300], [1300, 120], [1420, 0]]
  transition: 25
  repeat: 1650
traffic:
  {spacing: 70, speed_limit: 13.9, lorries: 0.05, pushy: 0.1, parked: 0.3, ramp_every: 600,
   jam_every: 700, jam_time: 12}
ours: {lane: 0}

controller: {set_speed: 13.9}
