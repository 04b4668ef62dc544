"""Simulated vehicles, sensors, attacks and links, and the scenarios that combine them."""
