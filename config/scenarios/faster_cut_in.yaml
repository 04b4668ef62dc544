base: lanes
description: At 25 m/s, a car that does 28 m/s comes in 12 m ahead.

cars:
  faster: {gap: 0, lane: 1, speed: 28, lane_changes: [[2.5, 0, 3]]}
