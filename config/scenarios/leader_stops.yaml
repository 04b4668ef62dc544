base: highway
description: 35 m behind at 20 m/s, with weak brakes; the leader stops at 3 m/s².

duration: 40
vehicles: 1
initial_speed: 20
initial_gap: 35
leader:
  accelerations: [[2, -3]]    # until it stands
vehicle: {max_acceleration: 2.0, max_deceleration: 3.5}
