"""What runs in the vehicle's controller. Knows no ROS."""
