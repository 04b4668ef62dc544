"""What a run is judged against: the true motion, and other rules on the same readings."""
