"""Messages as CDR bytes, which costs far less than the objects of rclpy."""
