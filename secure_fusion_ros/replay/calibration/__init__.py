"""From clean drives to the parameters of `fusion_node`."""
