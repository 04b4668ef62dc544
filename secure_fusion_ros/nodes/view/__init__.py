"""The parts of `view_node`."""
