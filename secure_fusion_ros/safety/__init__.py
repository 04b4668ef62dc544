"""The safety kernel: all that the promise rests on, from raw detections to the command.

It takes no estimate, and imports only the standard library and `common`. docs/proof.md has the
promise and its proof. Read the modules in this order.

`limits` is what is assumed of the sensors and the vehicles. Then, in `fusion_node`:

1. `path`: which detections may be in our path, and how far along it a sensor sees.
2. `boxes`: where the nearest object in our path is, if one sensor is honest.
3. `vote`: where it is if most of them are.
4. `survey` joins these three, and gives the pieces.

And in `cacc_node`:

5. `odometry`: how fast and how far we can have gone.
6. `floor`: the worst that the object can do from its pieces on.
   `floors` and `conduct`: what if it is another, or breaks an assumption.
7. `vehicle`: the worst that our own commands so far can still do.
8. `envelope`: which commands leave room for both.
9. `monitor` joins these four, and gives the command and whether the proof holds.

`intervals`, `polygon`, `kinematics` and `driveline` are their arithmetic.
"""
