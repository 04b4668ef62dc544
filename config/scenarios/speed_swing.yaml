base: hard_braking
description: The same eight cars; the leader's speed swings by ±10 km/h at 0.2 Hz.

duration: 60
leader: {swing_amplitude: 2.78, swing_frequency: 0.2}
