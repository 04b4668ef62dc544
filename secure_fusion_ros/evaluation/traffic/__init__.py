"""Drives among other cars: one with all its results, or many for their scores."""
