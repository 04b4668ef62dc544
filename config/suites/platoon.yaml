# Needs the [traffic] extra. `--km` and `--first-seed` choose other drives.
format: 1
description: >-
  A platoon of four in SUMO's traffic, on a shared radio with 1.5 m of GNSS error. With lies, each
  vehicle has a sensor that lies, and hears false V2V. Both lies change at random.
scenarios: [motorway_platoon]
methods: [tracking]
km: 20
baselines: [Ploeg]
ploeg_headways: [1.8, 0.5]
sweeps:
  clean: {}
  CAM rates: {set: {v2v.cam: true}, baselines: []}
  lies: {attacks: ["erratic:magnitude=5"], v2v_attacks: [erratic]}
