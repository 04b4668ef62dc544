"""Telling a lie from a change of the car ahead, which sensors see one after the other."""

import math
from collections.abc import Sequence

from secure_fusion_ros.fusion.channel import Channel
from secure_fusion_ros.fusion.motion import Motion
from secure_fusion_ros.fusion.vote import Ballot


def is_convicted(
    suspect: Ballot,
    ballots: Sequence[Ballot],
    channels: Sequence[Channel],
    motion: Motion,
    tolerated: int,
) -> bool:
    """Whether a sensor that is outvoted can have been right about neither an old car nor a new one.

    Of q + 1 witnesses against it, one is honest. This looks back by the sensors' difference in
    age, so it takes the liars to have kept to their sensors for that long.
    """
    own = channels[suspect.sensor]
    if all(channels[ballot.sensor].held.time == own.held.time for ballot in ballots):
        return True
    witnesses = [channels[ballot.sensor] for ballot in ballots if ballot.contradicts(suspect)]
    return sum(_is_lasting(own, witness, motion) for witness in witnesses) > tolerated


def _is_lasting(one: Channel, other: Channel, motion: Motion) -> bool:
    """The newer of two claims contradicts the older. Did its sensor do so before that, too?"""
    older, newer = sorted((one, other), key=lambda channel: channel.held.time)
    time = older.held.time
    before = newer.held_at(time)
    if before is None or math.isnan(before.claim.low) or newer.held.time < older.clear_since:
        return False
    return newer.ballot(before, time, motion).contradicts(older.ballot(older.held, time, motion))
