# Parameters for cacc_node, from `secure-fusion design`.
# Headway 0.9 s, lag 0.15 s, actuator delay 0 s, V2V delay 0 s, in continuous time.
# Stable and string stable, with 0.215 s of delay to spare.
# The rate below is the node's default. Pass --rate to allow for sampling.
/**:
  ros__parameters:
    kp: 1.961               # Gain on the spacing error. In 1/s².
    kd: 5.0                 # Gain on its rate. In 1/s.
    kdd: 0.0001             # Gain on its second derivative.
    headway: 0.9            # Time gap in CACC (h in the paper). In s.
    tau: 0.15               # Lag of the driveline. In s.
    actuator_delay: 0.0     # Dead time from the command to the driveline. In s.
    rate: 50.0              # Commands per second. In Hz.
