base: lanes
description: A car crosses 35 m ahead of us.

initial_speed: 12
controller: {set_speed: 12}
cars:
  crossing: {gap: 71, offset: -24, direction: to_the_left, speed: 8}
