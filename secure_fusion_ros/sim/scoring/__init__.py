"""What a run was worth, by the truth. Its memory does not grow with the run."""
