base: highway
description: At 25 m/s towards a car that stands 120 m away and sends no V2V.

duration: 30
vehicles: 1
initial_speed: 25
initial_leader_speed: 0
initial_gap: 120
leader: {}
v2v: {loss: 1.0}
