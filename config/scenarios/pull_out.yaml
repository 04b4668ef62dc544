base: lanes
description: At 28 m/s we pull out, 70 m behind a lorry that does 20 m/s.

initial_speed: 28
controller: {set_speed: 28}
ours: {lane_changes: [[1, 1, 4]]}
cars:
  lorry: {gap: 78, speed: 20, width: 2.5, length: 14}
