# What this release said of `simulate SCENARIO --duration 12 --vehicles 1 --attack ATTACK --record`,
# and of that recording under `replay --fail-on-attack`.
highway:
  none:
    collisions: 0
    exit: 0
    accused: []
  gaussian:magnitude=5,moving=true:
    collisions: 0
    exit: 1
    accused: []
  bias:magnitude=8,moving=true,dwell=2,start=2:
    collisions: 0
    exit: 1
    accused: [camera, lidar, radar]
  gaussian:start=2:
    collisions: 0
    exit: 1
    accused: [lidar]
  bias:start=2:
    collisions: 0
    exit: 1
    accused: [lidar]
  ramp:start=2:
    collisions: 0
    exit: 1
    accused: []
  scale:start=2:
    collisions: 0
    exit: 1
    accused: [lidar]
  freeze:start=2:
    collisions: 0
    exit: 1
    accused: [lidar]
  delay:start=2:
    collisions: 0
    exit: 1
    accused: []
  replay:start=2:
    collisions: 0
    exit: 1
    accused: [lidar]
  dropout:start=2:
    collisions: 0
    exit: 0
    accused: []
  flood:start=2:
    collisions: 0
    exit: 1
    accused: [lidar]
  invalid:start=2:
    collisions: 0
    exit: 1
    accused: [lidar]
  false_stamps:start=2:
    collisions: 0
    exit: 0
    accused: []
  ghost:start=2:
    collisions: 0
    exit: 1
    accused: [lidar]
  hide:start=2:
    collisions: 0
    exit: 1
    accused: [lidar]
  collude:start=2:
    collisions: 0
    exit: 1
    accused: [lidar]
  worst_case:start=2:
    collisions: 0
    exit: 0
    accused: []
  majority:start=2:
    collisions: 0
    exit: 1
    accused: [camera]
