"""The reports of `evaluate`, and their statistics."""
