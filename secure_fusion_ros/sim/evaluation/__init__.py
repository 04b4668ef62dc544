"""Many runs of the simulator: suites, the random campaign, and their scores."""
