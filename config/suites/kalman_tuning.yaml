format: 1
description: How the Kalman peer's gate (sigmas) and acceleration noise (m/s²) were chosen.
methods: [kalman]
set: {vehicles: 2, duration: 30}
attacks: [none, "gaussian:moving=true,start=5", "bias:magnitude=0.5,start=5", "ramp:start=5"]
sweeps:
  gate 1.5: {set: {peer.gate: 1.5}}
  gate 2: {set: {peer.gate: 2}}
  gate 2.5: {set: {peer.gate: 2.5}}
  gate 3: {set: {peer.gate: 3}}
  gate 5: {set: {peer.gate: 5}}
variants:
  noise 0.5: {peer.acceleration_noise: 0.5}
  noise 2: {peer.acceleration_noise: 2}
  noise 8: {peer.acceleration_noise: 8}
