base: highway
description: The highway cars with ordinary sensors, which are unequal, slow and late.

sensors:
  lidar: {noise: 0.15, rate: 10, latency: 0.1, max_range: 100}
  radar: {noise: 0.6, rate: 14, latency: 0.08, max_range: 200}
  camera: {noise: 2.0, rate: 20, latency: 0.06, max_range: 80}

controller:
  safety: proven
