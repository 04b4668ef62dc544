# From `secure-fusion calibrate` on 'bag', against the reference '/vehicle_1/truth/gap'.
# False alarms to expect: 0.00% of single samples show a conflict.
# Fitted to three quarters of the drive and tried on the rest, the alarm was on in 0.00% of samples, and the bounds held in 100.00%.
#
# The gap is a reading times scale, plus offset (m). A reading is latency (s) older than its stamp.
# An honest error is at most noise_bound (m) plus noise_fraction times the gap, spikes aside. Widen
#   them for conditions that the drive did not have.
# timeout (s) is the age at which a reading is stale.
# Of a list: max_range (m) is how far it was seen to reach, miss_time (s) its longest miss, and
#   rate_bound (m/s) the largest error of its rates.
/**:
  ros__parameters:
    sensors: [lidar, radar, camera]
    method: tracking
    max_wait: 0.0
    seed: 1
    range_rate:
      topic: range_rate
      message_type: geometry_msgs/msg/TwistStamped
    odometry:
      topic: odom
    lidar:
      type: range_and_rate
      noise_bound: 0.112
      max_range: 100.0
      rate_bound: 0.3
      offset: 0.001
      timeout: 0.15
    radar:
      type: range_and_rate
      noise_bound: 0.549
      rate_bound: 0.2
      offset: 0.002
      timeout: 0.25
    camera:
      type: range_and_rate
      noise_bound: 1.109
      max_range: 80.0
      rate_bound: 1.0
      offset: 0.011
      timeout: 0.15
