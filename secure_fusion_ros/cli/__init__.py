"""The `secure-fusion` commands, one module each."""
