base: highway
description: V2V stops while its last value is +1 m/s², and then the leader brakes at 5 m/s².

duration: 25
initial_speed: 20
leader:
  accelerations: [[2, 1], [6.5, -5]]    # until it stands
v2v_attack: {kind: loss, start: 6}
