base: lanes
description: At 29 m/s; only the radar sees two slower cars, and it lacks the nearer for 2 s.

duration: 30
initial_speed: 29
controller: {set_speed: 29}
cars:
  nearer: {gap: 160, speed: 19.5, lost_by: [radar], lost_during: [1.5, 3.5]}
  farther: {gap: 175, speed: 19.5}
set: {sensors.radar.occlusion: false, sensors.radar.rate_noise: null}
