"""The simulated world: vehicles, sensors and links, and the scenarios that combine them."""
