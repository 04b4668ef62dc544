"""Runs without ROS, and their scores: suites, the campaign, peers and the paper's examples."""
