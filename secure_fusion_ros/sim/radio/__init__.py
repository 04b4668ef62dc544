"""V2V in the simulator: a link from each predecessor, or one channel for all."""
