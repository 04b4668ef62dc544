"""Detection and isolation: the flags of a sample, the alarm and each sensor's health."""
