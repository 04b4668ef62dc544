"""The kernel of `Guard`: all that its promise rests on, from raw detections to the command.

It takes no estimate, and imports only the standard library and `common`. docs/guard.md has the
promise and its proof. Read the modules in this order:

1. `limits`: what is assumed of the sensors and the vehicles.
2. `odometry`: how fast and how far we can have gone.
3. `path`: which detections may be in our path, and how far along it a sensor sees.
4. `boxes`: where the nearest object in our path is, if one sensor is honest.
5. `vote`: where it is if most of them are.
6. `floors`: the worst that it can do from there on.
7. `envelope`: which commands leave room for that.
8. `monitor`: the command, and whether the proof holds.

`intervals`, `polygon`, `kinematics` and `driveline` are their arithmetic.
"""
