"""Users' own attacks and fusion methods, and our baselines, which use the same interface."""
