base: motorway
description: Four of our cars keep to the middle lane of `motorway`. Half of the others send V2V.

vehicles: 4
v2v: {rate: 10, delay: 0.05, loss: 0.02, equipped: 0.5, position_error: 1.5, id_change: 1000}

# Those behind may go faster, or they could never close up again.
controller: {set_speed: 33, headway: 0.8}
vehicle_1:
  controller: {set_speed: 28}
