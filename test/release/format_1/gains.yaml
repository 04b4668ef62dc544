# Parameters for cacc_node, from `secure-fusion design`.
# Headway 0.8 s, lag 0.1 s, actuator delay 0.2 s, V2V delay 0 s, at 50 Hz.
# Stable and string stable, with 0.078 s of delay to spare.
/**:
  ros__parameters:
    kp: 1.762               # Gain on the spacing error. In 1/s².
    kd: 5.0                 # Gain on its rate. In 1/s.
    kdd: 0.25               # Gain on its second derivative.
    headway: 0.8            # Time gap in CACC (h in the paper). In s.
    tau: 0.1                # Lag of the driveline. In s.
    actuator_delay: 0.2     # Dead time from the command to the driveline. In s.
    rate: 50.0              # Commands per second. In Hz.
