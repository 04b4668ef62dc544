"""What only a simulation's nodes need: the lockstep, its conductor and the markers."""
