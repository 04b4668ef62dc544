"""Between the controller and the messages of a vehicle's own stack and radio."""
