# Copy this file to try your own sensors. docs/scenarios.md explains it.
format: 1
description: Every method under every attack, with other noises, gains and V2V faults.

# What stands at this level holds for every sweep that does not say otherwise.
scenarios: [highway]
methods: [single, mean, kalman, median, subset, interval, tracking]
seeds: [0]
set: {vehicles: 2, duration: 25}

# Your own sensors replace the scenario's. Attacks without `targets` hit the first.
# sensors:
#   lidar: {noise: 0.1, rate: 10, latency: 0.05}
#   radar: {noise: 0.5, rate: 20}
#   camera: {noise: 1.0, rate: 30, max_range: 80}

sweeps:
  attacks:
    description: Every attack, from 5 s on, against the most accurate sensor unless it moves.
    seeds: [0, 1]
    attacks:
      - none
      - gaussian:moving=true,start=5
      - bias:magnitude=0.5,start=5
      - bias:magnitude=15,start=5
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

  noise:
    description: Noise that is not uniform, and bounds that are wrong.
    attacks: [none, "gaussian:moving=true,start=5", "ramp:start=5"]
    variants:
      gaussian noise: {sensors.*.distribution: gaussian}
      spiky noise: {sensors.*.spike_probability: 0.05}
      bounds twice too wide: {bound_factor: 2}
      bounds half too narrow: {bound_factor: 0.5}

  limits:
    description: What breaks one method or another.
    attacks: ["gaussian:moving=true,start=5"]
    variants:
      cut-in: {cut_in: {time: 15, gap: 8}}
      no relative speed: {fusion.range_rate.topic: ""}
      false relative speed: {range_rate_error: 1.0}
      all sensors at 10 Hz: {sensors.*.rate: 10}
      majority: {attack: "majority:start=5"}

  gains:
    description: >-
      Our gains, Ploeg's (Plexe's default) and the paper's, under the same supervisor, on cars with
      and without 0.2 s of actuator delay.
    methods: [subset]
    set: {vehicles: 5, duration: 60}
    variants:
      ours: {}
      Ploeg: {controller: {kp: 0.2, kd: 0.7, kdd: 0}}
      # The controller would refuse these gains, so it is not told of the delay.
      paper: {controller: {kp: 0.87, kd: 11.1683, kdd: 0.0009, actuator_delay: 0}}
      ours, no delay: {vehicle.actuator_delay: 0}
      Ploeg, no delay: {vehicle.actuator_delay: 0, controller: {kp: 0.2, kd: 0.7, kdd: 0}}
      paper, no delay: {vehicle.actuator_delay: 0, controller: {kp: 0.87, kd: 11.1683, kdd: 0.0009}}

  v2v:
    description: V2V fails from 8 s on, and at 10 s the leader brakes at 5 m/s².
    scenarios: [v2v_false]
    methods: [subset]
    set: {vehicles: 5, duration: 25}
    v2v_attacks:
      - none
      - loss:start=8
      - delay:start=8
      - freeze_speed:start=8
      - speed_offset:start=8
      - feedforward:start=8
      - replay:start=8
