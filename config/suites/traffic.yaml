# Needs the [traffic] extra. `--km` and `--first-seed` choose other drives.
format: 1
description: >-
  SUMO's traffic, and sensors that miss 2 % of the objects. The liar changes its lie and its sensor
  at random.
scenarios: [motorway, town]
methods: [tracking]
attacks: [none, "erratic:magnitude=5"]
km: 20
baselines: [Krauss, IDM, ACC]
