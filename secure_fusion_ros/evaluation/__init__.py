"""Runs without ROS, and their scores: suites, the campaign and the paper's examples."""
