"""Lists of objects: each sensor tracks alone, they vote on each object, and the lead comes last."""
