"""From the sensors' lists to the objects, and the lead among them. All of it is estimated.

Read the modules in this order.

1. `ego`: our own motion, and the path ahead of us.
2. `track` and `tracks`: what one sensor alone knows of each object.
3. `matching`: which sensors' tracks are of one object.
4. `estimate`: what is there, by all of its tracks.
5. `conflict`: whether it will be in our way when we get there.
6. `view`: which sensors should have it, if it is real.
7. `scene` joins these, and chooses the lead.
8. `blame`: whose list is wrong. `lead_gap`: the lead's gap, as `fused/range` has it.
"""
