"""What may be passing clutter, and so must last a little before it counts.

An honest sensor lists clutter, and a liar can copy that. The fewer tracks show an object, the less
it counts until they have lasted.
"""

from secure_fusion_ros.fusion.objects.matching import Group


def may_be_clutter(tracks: Group, tolerated: int, voters: int) -> bool:
    """Of an object with q + 1 tracks or more. Until this is false, it is not real."""
    if len(tracks) == 1:
        return not tracks[0].track.has_lasted
    has_spare = len(tracks) > tolerated + 1 or len(tracks) == voters
    return not has_spare and any(each.track.is_new for each in tracks)


def has_popped_up(tracks: Group) -> bool:
    """Of an object that has never been real. Until this is false, it is no hazard at all."""
    return len(tracks) == 1 and tracks[0].track.is_new


def may_be_echo(tracks: Group, width: float) -> bool:
    """Of an object that does not go along the road.

    A lone point that seems to cross is mostly a radar's echo, which slides along what stands. It
    counts only once it has stayed on our path.
    """
    return len(tracks) == 1 and not width
