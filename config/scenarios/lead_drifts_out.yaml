base: lanes
description: All at 22 m/s; the lead at 37 m leaves sideways at about 1 m/s, and the next car is at 75 m.

initial_speed: 22
controller: {set_speed: 22}
cars:
  lead: {gap: 37, speed: 22, lane_changes: [[4, 1, 5.5]]}
  next: {gap: 75, speed: 22}
