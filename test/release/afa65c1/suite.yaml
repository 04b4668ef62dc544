format: 1
description: Two methods against two attacks.
scenarios: [scenario.yaml]
methods: [median, tracking]
attacks: [none, "erratic:targets=radar"]
seeds: [1]
set: {duration: 2}
variants:
  spiky: {sensors.*.spike_probability: 0.05}
