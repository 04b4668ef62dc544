"""Reading ROS 1 and ROS 2 bags, whole or cut off, without ROS.

- ROS 2, sqlite3 or MCAP: a folder or a bare file, also split, and compressed by file, message or
  chunk. Without `metadata.yaml`, every bag file in the folder is read. With it, a count that
  differs or a missing file gives a warning.
- ROS 1, format 2.0: plain, bz2 or lz4. Its index is held in memory, about 100 bytes a message.
- A bag that a power loss cut off is read up to the first broken record, with a warning. SQLite's
  `-wal` journal is read too.
- `Range` is read in Humble's layout and the later one. Other types need the bag's own definition, a
  standard one, or `--msg FILE`.

Only the topics that the parameters name are decoded. A message that does not decode is an invalid
reading. A relative topic such as `range/lidar` is found in any namespace; `--namespace` chooses
among several. The recording time stands for the arrival time.

Unpacked and salvaged copies go to `TMPDIR`, which needs room for them. A compressed file may unpack
to 1,000 times its size or 256 MiB, whichever is more, and one chunk or message to 256 MiB. If you
trust a bag that is refused for this, decompress it first.

Bags that we write are MCAP with metadata version 8. They are checked with the `mcap` and `rosbags`
readers and decoded by rclpy; they have not been opened in rosbag2 or Foxglove themselves.
"""

from secure_fusion_ros.common.optional import require

require("reading or writing a bag", "rosbags")
