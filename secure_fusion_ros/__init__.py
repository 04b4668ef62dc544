"""Attack-resilient range fusion and cooperative adaptive cruise control."""
