base: lanes
description: The lidar alone lists a manhole cover that the lead has just driven over.

initial_speed: 10
controller: {set_speed: 10}
cars:
  lead: {gap: 30, speed: 10}
  cover: {gap: 55, offset: 0.5, width: 0.6, length: 0.6, solid: false, lost_by: [radar, camera]}
