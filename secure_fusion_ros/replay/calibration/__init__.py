"""From clean drives to the parameters of `fusion_node`.

- The true gap comes from `--reference`, or from the one topic or column named like `truth` or
  `reference`. Without one, sensors are compared with the best of them, and latencies count from the
  one that reacts first.
- Lists are compared on the lead, as the fusion matches it. For them it also finds `rate_bound`
  and `max_range`, and `miss_time` from all objects in plain view. For other sensors it keeps yours.
- A list's `side_bound` and `side_fraction` cover how far it differs from the list that agrees with
  it best. So they also hold that one's error, but no error that the two share.
- A `scale`, `latency` or `noise_fraction` is written only if it is significant, by three standard
  errors, or more if there were few independent samples. A warning says when the drive was too
  short, too slow or too uniform for that.
- A bound is 1.1 times the 99.9th percentile of the error. For an error that changes slowly it is at
  least three standard deviations, and more if the drive was short.
- Spikes do not count, as long as they are under a fifth of the readings. Nor do readings taken
  while the gap was outside the sensor's configured span.
- If the gap never exceeds 5 m, the vehicle is taken for a small robot, and `max_range_rate` is set
  to twice the fastest change that was seen.
- As a check, three quarters of the drive are fitted, and the alarms and bounds are reported on the
  rest. The file is fitted to the whole drive.
"""
