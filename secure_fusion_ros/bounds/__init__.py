"""What is certain of the car ahead, as the fusion and the controller both speak of it."""
