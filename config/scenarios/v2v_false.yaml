base: highway
description: V2V claims a steady speed while the leader brakes at 5 m/s².

duration: 25
initial_speed: 25
leader:
  accelerations: [[10, -5]]    # until it stands
v2v_attack: {kind: freeze_speed, start: 8}
