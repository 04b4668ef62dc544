"""Senders that an attacker makes up on a shared channel. It knows where the lead is."""

import random

from secure_fusion_ros.attacks.config import V2VAttack, V2VAttackKind
from secure_fusion_ros.cacc.senders.beacon import Beacon
from secure_fusion_ros.cacc.senders.geodesy import Plane, direction_of

HONEST_TIME, LYING_TIME = 6.0, 2.0
"""An impostor wins trust for so many s, and then lies for so many, again and again."""
FLOOD_AHEAD, FLOOD_ASIDE, FLOOD_SPEED = 60.0, 10.0, 3.0
"""A flood's senders differ from the lead by up to so many m, m and m/s."""


class MadeUpSenders:
    def __init__(self, attack: V2VAttack, rng: random.Random) -> None:
        self._attack, self._id = attack, str(rng.getrandbits(32))
        count = round(attack.size) if attack.kind is V2VAttackKind.FLOOD else 0
        self._flood = [
            (
                str(rng.getrandbits(32)),
                complex(FLOOD_AHEAD * rng.uniform(-1, 1), FLOOD_ASIDE * rng.uniform(-1, 1)),
                FLOOD_SPEED * rng.uniform(-1, 1),
            )
            for _ in range(count)
        ]

    def beacons(self, lead: Beacon, elapsed: float) -> list[Beacon]:
        """`elapsed` is the time since the attack began, in s."""
        kind = self._attack.kind
        if kind is V2VAttackKind.FLOOD:
            plane, direction = Plane(lead.place), direction_of(lead.heading)
            return [
                Beacon(
                    name,
                    *plane.place_at(shift * direction),
                    lead.heading,
                    lead.length,
                    max(lead.speed + faster, 0.0),
                    0.0,
                )
                for name, shift, faster in self._flood
            ]
        sender = lead.sender if kind is V2VAttackKind.STOLEN_ID and lead.sender else self._id
        lied_for, claim = elapsed % (HONEST_TIME + LYING_TIME) - HONEST_TIME, self._attack.size
        if lied_for < 0.0:
            return [lead._replace(sender=sender)]
        speed = max(lead.speed + claim * lied_for, 0.0)
        lie = lead._replace(sender=sender, speed=speed, acceleration=claim, command=claim)
        return [lie.moved((speed - lead.speed) * lied_for / 2)]
