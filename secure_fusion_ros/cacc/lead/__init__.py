"""What is known of the car ahead."""
