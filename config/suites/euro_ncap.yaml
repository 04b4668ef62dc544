# Modelled on Euro NCAP's car-to-car rear tests, with values from vectorgrp/OSC-NCAP-scenarios.
# It is a simulation along the lane only, and no approval. docs/scenarios.md has the pass criterion.
# Where a test holds a gap shorter than the controller's own, the headway is set to that gap.
format: 1
description: A standing (CCRs), slower (CCRm) and braking (CCRb) car ahead.
scenarios: [road]
attacks: [none, worst_case, brake]
set: {vehicles: 1, v2v.loss: 1, leader.speeds: [], peer.careful_driver: true}

sweeps:
  CCRs:
    description: >-
      After Euro NCAP: a standing car, 5 s ahead less a car length. A simulation along the lane
      only, and no approval.
    variants:
      10 km/h:
        {initial_speed: 2.78, controller.set_speed: 2.78, initial_gap: 9.5, duration: 12,
         initial_leader_speed: 0}
      20 km/h:
        {initial_speed: 5.56, controller.set_speed: 5.56, initial_gap: 23.4, duration: 12,
         initial_leader_speed: 0}
      30 km/h:
        {initial_speed: 8.33, controller.set_speed: 8.33, initial_gap: 37.3, duration: 12,
         initial_leader_speed: 0}
      40 km/h:
        {initial_speed: 11.11, controller.set_speed: 11.11, initial_gap: 51.2, duration: 12,
         initial_leader_speed: 0}
      50 km/h:
        {initial_speed: 13.89, controller.set_speed: 13.89, initial_gap: 65.1, duration: 12,
         initial_leader_speed: 0}

  CCRm:
    description: >-
      After Euro NCAP: a slower car, 5 s ahead less a car length. A simulation along the lane
      only, and no approval.
    variants:
      30 behind 20 km/h:
        {initial_speed: 8.33, controller.set_speed: 8.33, initial_gap: 37.3, duration: 19,
         initial_leader_speed: 5.56}
      40 behind 20 km/h:
        {initial_speed: 11.11, controller.set_speed: 11.11, initial_gap: 51.2, duration: 15,
         initial_leader_speed: 5.56}
      50 behind 20 km/h:
        {initial_speed: 13.89, controller.set_speed: 13.89, initial_gap: 65.1, duration: 13,
         initial_leader_speed: 5.56}
      60 behind 20 km/h:
        {initial_speed: 16.67, controller.set_speed: 16.67, initial_gap: 79, duration: 13,
         initial_leader_speed: 5.56}
      70 behind 20 km/h:
        {initial_speed: 19.44, controller.set_speed: 19.44, initial_gap: 92.8, duration: 12,
         initial_leader_speed: 5.56}
      80 behind 20 km/h:
        {initial_speed: 22.22, controller.set_speed: 22.22, initial_gap: 106.7, duration: 12,
         initial_leader_speed: 5.56}
      90 behind 30 km/h:
        {initial_speed: 25.0, controller.set_speed: 25.0, initial_gap: 120.6, duration: 13,
         initial_leader_speed: 8.33}
      100 behind 40 km/h:
        {initial_speed: 27.78, controller.set_speed: 27.78, initial_gap: 134.5, duration: 14,
         initial_leader_speed: 11.11}
      110 behind 50 km/h:
        {initial_speed: 30.56, controller.set_speed: 30.56, initial_gap: 148.4, duration: 14,
         initial_leader_speed: 13.89}
      120 behind 60 km/h:
        {initial_speed: 33.33, controller.set_speed: 33.33, initial_gap: 162.3, duration: 15,
         initial_leader_speed: 16.67}
      130 behind 70 km/h:
        {initial_speed: 36.11, controller.set_speed: 36.11, initial_gap: 176.2, duration: 16,
         initial_leader_speed: 19.44}

  CCRb:
    description: >-
      After Euro NCAP: the car ahead brakes to 2 km/h. The 12 m and 40 m cases are those of 2023,
      the others those of 2026. A simulation along the lane only, and no approval.
    variants:
      50 km/h, 12 m, 2 m/s²:
        {initial_speed: 13.89, controller.set_speed: 13.89, initial_gap: 12, duration: 15,
         leader.speeds: [[0, 13.89], [3, 13.89], [9.66, 0.56]], controller.acc_headway: 0.64,
         controller.headway: 0.64}
      50 km/h, 12 m, 6 m/s²:
        {initial_speed: 13.89, controller.set_speed: 13.89, initial_gap: 12, duration: 11,
         leader.speeds: [[0, 13.89], [3, 13.89], [5.22, 0.56]], controller.acc_headway: 0.64,
         controller.headway: 0.64}
      50 km/h, 40 m, 2 m/s²:
        {initial_speed: 13.89, controller.set_speed: 13.89, initial_gap: 40, duration: 15,
         leader.speeds: [[0, 13.89], [3, 13.89], [9.66, 0.56]]}
      50 km/h, 40 m, 6 m/s²:
        {initial_speed: 13.89, controller.set_speed: 13.89, initial_gap: 40, duration: 11,
         leader.speeds: [[0, 13.89], [3, 13.89], [5.22, 0.56]]}
      30 km/h, 1 s, 4 m/s²:
        {initial_speed: 8.33, controller.set_speed: 8.33, initial_gap: 8.3, duration: 9,
         leader.speeds: [[0, 8.33], [3, 8.33], [4.94, 0.56]], controller.acc_headway: 0.63,
         controller.headway: 0.63}
      40 km/h, 1 s, 4 m/s²:
        {initial_speed: 11.11, controller.set_speed: 11.11, initial_gap: 11.1, duration: 10,
         leader.speeds: [[0, 11.11], [3, 11.11], [5.64, 0.56]], controller.acc_headway: 0.72,
         controller.headway: 0.72}
      50 km/h, 1 s, 4 m/s²:
        {initial_speed: 13.89, controller.set_speed: 13.89, initial_gap: 13.9, duration: 11,
         leader.speeds: [[0, 13.89], [3, 13.89], [6.33, 0.56]], controller.acc_headway: 0.78,
         controller.headway: 0.78}
      60 km/h, 1 s, 4 m/s²:
        {initial_speed: 16.67, controller.set_speed: 16.67, initial_gap: 16.7, duration: 12,
         leader.speeds: [[0, 16.67], [3, 16.67], [7.03, 0.56]], controller.acc_headway: 0.82}
      70 km/h, 1 s, 4 m/s²:
        {initial_speed: 19.44, controller.set_speed: 19.44, initial_gap: 19.4, duration: 12,
         leader.speeds: [[0, 19.44], [3, 19.44], [7.72, 0.56]], controller.acc_headway: 0.84}
      80 km/h, 1 s, 4 m/s²:
        {initial_speed: 22.22, controller.set_speed: 22.22, initial_gap: 22.2, duration: 13,
         leader.speeds: [[0, 22.22], [3, 22.22], [8.41, 0.56]], controller.acc_headway: 0.86}
