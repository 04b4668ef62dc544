base: highway
description: A sensor and the V2V speed both lie right at their detection thresholds.

duration: 60
vehicles: 2
initial_speed: 25
leader: {}
attack: {kind: worst_case}
v2v_attack: {kind: speed_offset, magnitude: 0.43}
