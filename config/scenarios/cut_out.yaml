base: lanes
description: At 25 m/s the lead changes lanes, and a car stands 60 m beyond it.

cars:
  lead: {gap: 40, speed: 25, lane_changes: [[3, 1, 2.5]]}
  standing: {gap: 175}
set: {sensors.*.occlusion: false}
