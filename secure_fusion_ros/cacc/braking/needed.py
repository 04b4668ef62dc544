"""How hard must we brake to stay behind an object?

It assumes that the object keeps its present deceleration until it stands, and that our brakes act
after `reaction_time`. It keeps no distance for braking that has not begun.
"""

import math

from secure_fusion_ros.safety.kinematics import Motion


def needed_deceleration(
    room: float,
    speed: float,
    acceleration: float,
    lead_speed: float,
    lead_deceleration: float,
    reaction_time: float,
) -> float:
    """The least constant deceleration, in m/s², that uses up no more than `room` metres.

    A negative `lead_speed` lasts until we stand. Our `speed` and `lead_deceleration` are not
    negative. The result is infinite if it is too late.

    >>> needed_deceleration(50.0, 20.0, 0.0, 0.0, 0.0, reaction_time=0.5)
    5.0
    """
    ours, speed = Motion(0.0, speed).after(acceleration, reaction_time)
    if speed == 0.0:
        return 0.0
    if lead_speed < 0.0:
        room += lead_speed * reaction_time - ours
        return speed * (speed / 2 - lead_speed) / room if room > 0.0 else math.inf
    theirs, lead_speed = Motion(0.0, lead_speed).after(-lead_deceleration, reaction_time)
    room += theirs - ours
    closing = speed - lead_speed
    if room <= 0.0:
        return math.inf if closing > 0.0 else lead_deceleration
    if closing > 0.0 and 2 * room * lead_deceleration <= closing * lead_speed:
        # We come nearest while the other car still moves.
        return lead_deceleration + closing * closing / (2 * room)
    if lead_deceleration == 0.0:
        return 0.0
    return speed * speed / (2 * room + lead_speed * lead_speed / lead_deceleration)
