"""From a sensor's message to one reading."""
