"""What runs in the vehicle's fusion, with detection and isolation. Knows no ROS."""
