"""Whose V2V counts: only that of the lead. All of this is estimated, and none enters the kernel.

`choice` decides. Senders that give their positions are kept in `heard`, and `matcher` holds them
against the objects. `sole_sender` is for messages without positions.
"""
