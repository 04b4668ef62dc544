format: 1
description: A bend, a lead, a car that cuts in, and a radar that lists a ghost.
base: lanes
duration: 6
road: {lanes: 2, bends: [[40, 600]], transition: 30}
ours: {offset: 0.2}
cars:
  lead: {gap: 60, speeds: [[1, 24], [4, 20]]}
  other: {gap: 45, lane: 1, speed: 24, lane_changes: [[2, 0, 3]], length: 5}
attack: {kind: ghost, targets: [radar], magnitude: 12, start: 2}
