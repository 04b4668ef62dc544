format: 1
description: Short scenes in which it is easy to choose the wrong car.
scenarios:
  - cut_out
  - lorry_aside
  - lorry_cuts_in
  - oncoming_in_bend
  - oncoming_passes
  - parked_in_bend
  - pull_out
  - faster_cut_in
  - slower_cut_in
  - lead_drifts_out
  - slow_in_outer_lane
  - radar_alone
  - radar_filters_standing
  - yaw_rate_bias
  - corridor_edge
  - three_choices
  - clutter_under_lead
  - s_bends
  - lead_turns_off
  - crossing
methods: [tracking]
seeds: [0, 1, 2]
