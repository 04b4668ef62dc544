format: 1
description: Random sensors, speeds, headways, braking, cut-ins, sensor attacks and V2V faults.
random_runs: 5000
