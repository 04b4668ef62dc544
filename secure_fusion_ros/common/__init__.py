"""The few things that every layer needs."""
