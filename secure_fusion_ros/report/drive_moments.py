"""What the player of a drive can jump to: events, lies, and each time that we braked."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from secure_fusion_ros.report.drive_words import Drive
from secure_fusion_ros.report.view.frames import commands_in
from secure_fusion_ros.report.view.recording import MAX_INCIDENTS, Moment, collisions_first

BRAKES, HAS_RELEASED = -1.5, -0.5
"""In m/s². A braking begins with a command below the first, and ends above the second."""
NEAR = 1.0
"""A moment is offered if the player has a frame within so many s of it."""


def moments_of(drive: Drive, frames: Sequence[Any]) -> list[Moment]:
    times = np.array([each[0] for each in frames], dtype=float)
    events = [Moment(e["time"], e["vehicle"] - 1, e["kind"]) for e in drive["events"]]
    ordered = [*collisions_first(events), *sorted(_lies(drive)), *_brakings(frames)]
    shown = [each for each in ordered if np.abs(times - each.time).min() < NEAR][:MAX_INCIDENTS]
    if len(drive["vehicles"]) == 1:
        return shown
    return [each._replace(words=f"vehicle {each.car + 1}: {each.words}") for each in shown]


def _lies(drive: Drive) -> Iterator[Moment]:
    """Each is shown from when it is noticed, if it ever is."""
    for car, vehicle in enumerate(drive["vehicles"]):
        for lie in vehicle["lies"]:
            source = "V2V" if lie["is_v2v"] else f"the {lie['source']}"
            if lie["noticed"] is None:
                yield Moment(lie["from"], car, f"{source} begins to lie")
            else:
                yield Moment(lie["noticed"], car, f"{source} is caught lying")


def _brakings(frames: Sequence[Any]) -> Iterator[Moment]:
    braking: set[int] = set()
    for frame in frames:
        for car, (command, cause) in enumerate(commands_in(frame)):
            if command <= BRAKES and car not in braking:
                braking.add(car)
                yield Moment(frame[0], car, f"brakes ({cause})")
            elif command > HAS_RELEASED:
                braking.discard(car)
