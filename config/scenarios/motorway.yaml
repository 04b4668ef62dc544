base: lanes
description: Three lanes of SUMO's traffic, with bends, on-ramps, lorries, pushy drivers and jams.

duration: null
km: 5

road:
  lanes: 3
  bends: [[400, 1500], [900, 0], [1200, -500], [1700, 800], [2300, 0], [2700, 500], [3100, -1000], [3600, 0]]
  transition: 100
  repeat: 4100
traffic: {spacing: 45, speed_limit: 30, lorries: 0.12, pushy: 0.2, jam_every: 4000, jam_time: 25}
ours: {lane: 1}

vehicle: {yaw_rate_noise: 0.002}
sensors:
  lidar:
    {objects: true, noise: 0.15, rate: 10, latency: 0.1, max_range: 100, field_of_view: 2.1,
     miss_probability: 0.02}
  radar:
    {objects: true, noise: 0.6, rate: 14, latency: 0.08, max_range: 200, field_of_view: 1.0,
     rate_noise: 0.2, sideways_noise: 0.2, bearing_noise: 0.003, widths: false, miss_probability: 0.02}
  camera:
    {objects: true, noise: 2.0, rate: 20, latency: 0.06, max_range: 80, field_of_view: 0.9,
     bearing_noise: 0.002, miss_probability: 0.02}

controller: {set_speed: 30}
