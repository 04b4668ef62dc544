"""A sensor's colour goes by its name, so that it is the same in every report and on the page."""

from collections.abc import Sequence
from zlib import crc32

COUNT = 6
_USUAL = {"lidar": 0, "radar": 1, "camera": 2, "sonar": 3, "ultrasonic": 3}


def colour_slots(names: Sequence[str]) -> list[int]:
    """Two that would share a colour are told apart, while there are colours left.

    >>> colour_slots(["camera", "lidar"]), colour_slots(["lidar_2", "lidar", "radar"])
    ([2, 0], [2, 0, 1])
    """
    slots: dict[str, int] = {}
    for name in sorted(names, key=lambda name: (name not in _USUAL, name)):
        kinds = (slot for kind, slot in _USUAL.items() if kind in name.lower())
        wanted = next(kinds, crc32(name.encode()) % COUNT)
        near = ((wanted + step) % COUNT for step in range(COUNT))
        slots[name] = next((slot for slot in near if slot not in slots.values()), wanted)
    return [slots[name] for name in names]
