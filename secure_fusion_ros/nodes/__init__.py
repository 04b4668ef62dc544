"""The ROS 2 nodes: messages and parameters in, a call to the core, messages out."""
