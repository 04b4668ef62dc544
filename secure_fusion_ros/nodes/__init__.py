"""The ROS 2 executables, one file each: messages in, a call to the core, messages out."""
