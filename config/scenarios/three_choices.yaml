base: lanes
description: Two sensors each take something on the road for a car, and the third sees nothing.

initial_speed: 8
controller: {set_speed: 8}
cars:
  drain: {gap: 90, solid: false, lost_by: [lidar, camera]}
  shadow: {gap: 60, solid: false, lost_by: [lidar, radar]}
