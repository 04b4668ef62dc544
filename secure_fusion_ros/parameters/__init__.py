"""Parameter descriptions, and the YAML files that hold their values."""
