base: lanes
description: The lead takes a slip road, and then brakes.

initial_speed: 20
controller: {set_speed: 20}
cars:
  lead: {gap: 35, lane_changes: [[3, -1, 3]], speeds: [[6, 20], [12, 5]]}
