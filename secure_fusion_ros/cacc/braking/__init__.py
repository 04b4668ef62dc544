"""Why the car brakes. Each rule gives a cap on the acceleration, and the least cap is our wish.

`caps` names the rules, and `wish` applies them all. `hazards` turns each object in our way into a
cap, and decides on an emergency. `drop_back` is for cut-ins, and `bends` for bends.
"""
