format: 1
description: Nothing calls for braking. The leader holds 25 m/s, and at most q sensors lie.
methods: [median, subset, interval, tracking]
set: {vehicles: 1, duration: 30, leader.speeds: [[0, 25]]}
attacks:
  - none
  - gaussian:moving=true,start=5
  - bias:start=5
  - bias:magnitude=-2,start=5
  - ramp:start=5
  - scale:start=5
  - freeze:start=5
  - delay:start=5
  - replay:start=5
  - dropout:start=5
  - flood:magnitude=5,start=5
  - invalid:start=5
  - false_stamps:start=5
  - ghost:start=5
  - hide:start=5
  - collude:start=5
  - worst_case:start=5
  - brake:start=5
  - erratic:start=5

sweeps:
  highway with V2V:
    description: A steady leader, honest V2V and the highway scenario's sensors.
    scenarios: [highway]
  highway without V2V:
    description: The same without V2V, starting at the ACC headway.
    scenarios: [highway]
    set: {v2v.loss: 1, initial_gap: 40.5}
  road with V2V:
    description: A steady leader, honest V2V and the road scenario's sensors.
    scenarios: [road]
  road without V2V:
    description: The same without V2V, starting at the ACC headway.
    scenarios: [road]
    set: {v2v.loss: 1, initial_gap: 40.5}
