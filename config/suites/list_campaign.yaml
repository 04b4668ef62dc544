format: 1
description: >-
  With `safety: proven` and lists of objects: random sensors, bends, neighbours, braking and
  standing leads, and attacks.
random_runs: 3000
lists: true
