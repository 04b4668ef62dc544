"""What the nodes need of ROS: ports, parameters, the lifecycle and messages."""
