"""What a run leaves behind. `simulate` and a live run write it alike."""
