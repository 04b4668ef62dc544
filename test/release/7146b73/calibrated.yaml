# From `secure-fusion calibrate` on 'bag', against the reference '/vehicle_1/truth/gap'.
# False alarms to expect: 3.24% of single samples show a conflict.
# Fitted to three quarters of the drive and tried on the rest, the alarm was on in 0.00% of samples, and the bounds held in 100.00%.
#
# The gap is a reading times scale, plus offset (m). A reading is latency (s) older than its stamp.
# An honest error is at most noise_bound (m) plus noise_fraction times the gap, spikes aside. Widen
#   them for conditions that the drive did not have.
# timeout (s) is the age at which a reading is stale.
/**:
  ros__parameters:
    sensors: [lidar, radar, camera]
    method: tracking
    max_wait: 0.0
    seed: 1
    alarm_samples: 3
    range_rate:
      topic: range_rate
      message_type: geometry_msgs/msg/TwistStamped
    odometry:
      topic: odom
    lidar:
      noise_bound: 0.183
      offset: 0.003
      timeout: 0.15
    radar:
      noise_bound: 0.576
      scale: 1.02
      latency: 0.0
      offset: 0.025
      timeout: 0.2
    camera:
      noise_bound: 1.991
      noise_fraction: 0.0
      offset: 0.062
      timeout: 0.15
