base: lanes
description: The yaw rate reads 0.5°/s on a straight road, beside a slow queue.

duration: 30
initial_speed: 15
controller: {set_speed: 15}
vehicle: {yaw_rate_bias: 0.0087}
cars:
  queue: {gap: 100, lane: 1, speed: 3, count: 25, spacing: 12}
