base: lanes
description: At 15 m/s towards a standing lorry whose middle is 1.65 m to the side.

initial_speed: 15
controller: {set_speed: 15}
cars:
  lorry: {gap: 120, offset: -1.65, width: 2.5, length: 12}
set: {sensors.*.sideways_noise: 0.05, sensors.*.bearing_noise: 0}
