"""The `tracking` method: the gap cannot jump, so what was known a moment ago still counts."""
