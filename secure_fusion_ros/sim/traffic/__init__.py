"""One controlled car among others: the road, their motion, what sensors see, and the score."""
