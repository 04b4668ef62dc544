"""Recorded drives: bags and CSV files in, calibration and replay out."""
