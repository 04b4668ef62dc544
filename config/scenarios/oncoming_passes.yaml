base: lanes
description: In a narrow street, an oncoming motorcycle passes 1.4 m to our left.

initial_speed: 5
controller: {set_speed: 5}
cars:
  motorcycle: {gap: 50, offset: 1.4, width: 0.7, length: 2, direction: oncoming, speed: 7}
set: {sensors.*.widths: false}
