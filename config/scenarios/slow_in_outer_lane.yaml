base: lanes
description: At 29 m/s into a 500 m bend; a car in the outer lane, 100 m ahead, does 15 m/s.

initial_speed: 29
controller: {set_speed: 29}
road: {bends: [[160, -500]]}
cars:
  slow: {gap: 170, lane: 1, speed: 15}
