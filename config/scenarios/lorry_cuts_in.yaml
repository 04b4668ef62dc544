base: lanes
description: At 25 m/s, a lorry doing 14 m/s cuts in and then brakes, while a car squeezes past us.

duration: 14
cars:
  lorry:
    {gap: 78, lane: 1, length: 14, width: 2.5, speeds: [[5.2, 14], [8.7, 0]],
     lane_changes: [[2, 0, 2]]}
  passing: {gap: -35, offset: -1.95, speed: 28}
