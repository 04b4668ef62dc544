base: lanes
description: At 14 m/s into a left bend of 150 m, with cars parked 3 m to the right.

initial_speed: 14
controller: {set_speed: 14}
road: {lanes: 1, bends: [[100, 150]]}
cars:
  parked: {gap: 60, offset: -3, count: 25, spacing: 8}
