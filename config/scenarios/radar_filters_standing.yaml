base: lanes
description: With `reactive`, at 25 m/s towards a standing car that the radar leaves out.

controller: {safety: reactive}
cars:
  standing: {gap: 200}
set: {sensors: {radar.sees_standing: false, lidar.max_range: 120, camera.max_range: 40}}
