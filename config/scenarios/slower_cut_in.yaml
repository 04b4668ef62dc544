base: lanes
description: At 25 m/s, a car that does 18 m/s comes in 35 m ahead. Ordinary braking is enough.

cars:
  slower: {gap: 58, lane: 1, speed: 18, lane_changes: [[2, 0, 3]]}
