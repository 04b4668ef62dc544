format: 1
description: >-
  With `safety: proven`: random sensors, speeds, slopes, braking, standing cars, cut-ins, sensor
  attacks and V2V faults.
random_runs: 10000
