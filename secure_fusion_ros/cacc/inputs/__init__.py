"""How the inputs of `signals.Inputs` are kept."""
