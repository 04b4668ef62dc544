base: lanes
description: Behind a lead through S-bends of 80 and 40 m.

duration: 40
initial_speed: 9
controller: {set_speed: 14}
road: {lanes: 1, bends: [[50, 80], [120, -80], [190, 40], [240, -40], [290, 0]], transition: 10}
cars:
  lead: {gap: 17, speed: 9}
