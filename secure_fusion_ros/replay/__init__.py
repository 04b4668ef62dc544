"""A recorded drive through the fusion: calibration, incidents and results."""
