"""Secure fusion of range readings, with detection and isolation. Knows no ROS."""
