base: lanes
description: At 22 m/s into a right bend of 400 m, with oncoming cars in the next lane.

initial_speed: 22
controller: {set_speed: 22}
road: {lanes: 1, oncoming_lanes: 1, bends: [[150, -400]]}
cars:
  oncoming: {gap: 200, lane: 1, direction: oncoming, speed: 22, count: 12, spacing: 45}
