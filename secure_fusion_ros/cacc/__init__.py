"""The cruise control law, its supervisor, and their analysis and design. Knows no ROS."""
