"""Node graphs as data, and the two ways to start them: `ros2 launch` and child processes."""
