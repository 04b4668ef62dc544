# From `secure-fusion calibrate` on 'clean_drive', against the reference '/vehicle_1/truth/gap'.
# False alarms to expect: 0.00% of 121 samples.
# Outvoted: camera 0.00%, lidar 0.00%, radar 0.00%.
#
# offset (m) is added to each reading.
# noise_bound (m) is the largest error of an honest reading, spikes aside. Widen it for
#   conditions that the drive did not have.
# timeout (s) is the age at which a reading is stale: some periods, plus latency.
/**:
  ros__parameters:
    sensors: [camera, lidar, radar]
    camera:
      topic: /vehicle_1/range/camera
      noise_bound: 1.14
      offset: -0.073
      timeout: 0.15
    lidar:
      topic: /vehicle_1/range/lidar
      noise_bound: 0.109
      timeout: 0.15
      offset: 0.0
    radar:
      topic: /vehicle_1/range/radar
      noise_bound: 0.57
      offset: -0.01
      timeout: 0.15
