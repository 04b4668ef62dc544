# Modelled on UN R157's test scenarios, with values from asam-oss/OSC-ALKS-scenarios.
# It is a simulation along the lane only, and no approval. docs/scenarios.md has the pass criterion.
# Where a test holds a gap shorter than the controller's own, the headway is set to that gap.
format: 1
description: Following, a braking lead, cut-ins and cut-outs.
scenarios: [road]
attacks: [none, worst_case, brake]
set: {vehicles: 1, v2v.loss: 1, leader.speeds: [], peer.careful_driver: true}

sweeps:
  following:
    description: >-
      After UN R157: at the least time gap, the lead's speed varies by 5 m/s at 1 m/s². A
      simulation along the lane only, and no approval.
    variants:
      20 km/h:
        {initial_speed: 5.56, controller.set_speed: 5.56, initial_gap: 6.7, duration: 26,
         leader.speeds: [[0, 5.56], [3, 5.56], [8, 10.56], [10, 10.56], [20, 0.56]],
         controller.acc_headway: 0.66, controller.headway: 0.66}
      40 km/h:
        {initial_speed: 11.11, controller.set_speed: 11.11, initial_gap: 15.6, duration: 26,
         leader.speeds: [[0, 11.11], [3, 11.11], [8, 16.11], [10, 16.11], [20, 6.11]],
         controller.acc_headway: 1.13}
      60 km/h:
        {initial_speed: 16.67, controller.set_speed: 16.67, initial_gap: 26.7, duration: 26,
         leader.speeds: [[0, 16.67], [3, 16.67], [8, 21.67], [10, 21.67], [20, 11.67]],
         controller.acc_headway: 1.42}

  lead braking:
    description: >-
      After UN R157: the lead brakes to a stop. A simulation along the lane only, and no approval.
    variants:
      20 km/h, 1.2 s, 6 m/s²:
        {initial_speed: 5.56, controller.set_speed: 5.56, initial_gap: 6.7, duration: 9,
         leader.speeds: [[0, 5.56], [3, 5.56], [3.93, 0]], controller.acc_headway: 0.66,
         controller.headway: 0.66}
      30 km/h, 1.3 s, 6 m/s²:
        {initial_speed: 8.33, controller.set_speed: 8.33, initial_gap: 10.8, duration: 10,
         leader.speeds: [[0, 8.33], [3, 8.33], [4.39, 0]], controller.acc_headway: 0.93}
      40 km/h, 1.4 s, 6 m/s²:
        {initial_speed: 11.11, controller.set_speed: 11.11, initial_gap: 15.6, duration: 10,
         leader.speeds: [[0, 11.11], [3, 11.11], [4.85, 0]], controller.acc_headway: 1.13}
      50 km/h, 1.5 s, 6 m/s²:
        {initial_speed: 13.89, controller.set_speed: 13.89, initial_gap: 20.8, duration: 11,
         leader.speeds: [[0, 13.89], [3, 13.89], [5.31, 0]], controller.acc_headway: 1.28}
      60 km/h, 1.6 s, 6 m/s²:
        {initial_speed: 16.67, controller.set_speed: 16.67, initial_gap: 26.7, duration: 11,
         leader.speeds: [[0, 16.67], [3, 16.67], [5.78, 0]], controller.acc_headway: 1.42}
      60 km/h, 2 s, 2 m/s²:
        {initial_speed: 16.67, controller.set_speed: 16.67, initial_gap: 33.3, duration: 17,
         leader.speeds: [[0, 16.67], [3, 16.67], [11.34, 0]]}
      60 km/h, 2 s, 6 m/s²:
        {initial_speed: 16.67, controller.set_speed: 16.67, initial_gap: 33.3, duration: 11,
         leader.speeds: [[0, 16.67], [3, 16.67], [5.78, 0]]}
      60 km/h, 2 s, 9.81 m/s²:
        {initial_speed: 16.67, controller.set_speed: 16.67, initial_gap: 33.3, duration: 10,
         leader.speeds: [[0, 16.67], [3, 16.67], [4.7, 0]]}

  cut-in:
    description: >-
      After UN R157: a slower car changes into our lane from the gap named. It appears halfway
      through its lane change, at a peak lateral speed of 2 m/s (3 m/s from 10 m). A simulation
      along the lane only, and no approval.
    variants:
      60 behind 40 km/h, 30 m:
        {initial_speed: 16.67, controller.set_speed: 16.67, initial_gap: 500, duration: 13,
         cut_in: {time: 3, gap: 22.4, speed: 11.11}}
      60 behind 40 km/h, 20 m:
        {initial_speed: 16.67, controller.set_speed: 16.67, initial_gap: 500, duration: 11,
         cut_in: {time: 3, gap: 12.4, speed: 11.11}}
      60 behind 40 km/h, 10 m:
        {initial_speed: 16.67, controller.set_speed: 16.67, initial_gap: 500, duration: 9,
         cut_in: {time: 3, gap: 4.9, speed: 11.11}}
      60 behind 20 km/h, 50 m:
        {initial_speed: 16.67, controller.set_speed: 16.67, initial_gap: 500, duration: 12,
         cut_in: {time: 3, gap: 34.7, speed: 5.56}}
      60 behind 10 km/h, 60 m:
        {initial_speed: 16.67, controller.set_speed: 16.67, initial_gap: 500, duration: 11,
         cut_in: {time: 3, gap: 40.9, speed: 2.78}}
      40 behind 20 km/h, 20 m:
        {initial_speed: 11.11, controller.set_speed: 11.11, initial_gap: 500, duration: 11,
         cut_in: {time: 3, gap: 12.4, speed: 5.56}}
      30 behind 20 km/h, 10 m:
        {initial_speed: 8.33, controller.set_speed: 8.33, initial_gap: 500, duration: 11,
         cut_in: {time: 3, gap: 7.5, speed: 5.56}}

  cut-out:
    description: >-
      After UN R157: the lead, 2 s ahead, leaves the lane at the distance named from a standing
      car. That car appears halfway through the lane change, at a peak lateral speed of 2 m/s. A
      simulation along the lane only, and no approval.
    variants:
      60 km/h, 100 m:
        {initial_speed: 16.67, controller.set_speed: 16.67, initial_gap: 33.3, duration: 16,
         cut_in: {time: 3, gap: 115.4, speed: 0}}
      60 km/h, 50 m:
        {initial_speed: 16.67, controller.set_speed: 16.67, initial_gap: 33.3, duration: 13,
         cut_in: {time: 3, gap: 65.4, speed: 0}}
      60 km/h, 30 m:
        {initial_speed: 16.67, controller.set_speed: 16.67, initial_gap: 33.3, duration: 12,
         cut_in: {time: 3, gap: 45.4, speed: 0}}
      60 km/h, 20 m:
        {initial_speed: 16.67, controller.set_speed: 16.67, initial_gap: 33.3, duration: 12,
         cut_in: {time: 3, gap: 35.4, speed: 0}}
      40 km/h, 20 m:
        {initial_speed: 11.11, controller.set_speed: 11.11, initial_gap: 22.2, duration: 12,
         cut_in: {time: 3, gap: 31.9, speed: 0}}
      20 km/h, 10 m:
        {initial_speed: 5.56, controller.set_speed: 5.56, initial_gap: 11.1, duration: 13,
         cut_in: {time: 3, gap: 18.5, speed: 0}}
