base: lanes
description: A car ahead on the edge of our path, about which the sensors differ by 0.2 m sideways.

initial_speed: 8
controller: {set_speed: 8}
cars:
  aside: {gap: 20, offset: 1.6, speed: 8}
set: {sensors: {"*.sideways_noise": 0.02, "*.bearing_noise": 0, "*.widths": false, radar.sideways_bias: -0.2}}
