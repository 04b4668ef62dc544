"""What calibrated parameters are worth: on data that they have not seen, and against a liar."""

from array import array
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from secure_fusion_ros.common.errors import Warn
from secure_fusion_ros.common.time import SECOND
from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.replay.calibration.tracks import Drive, Track
from secure_fusion_ros.replay.replayer import replay

BLOCKS, EVERY = 8, 4
"""Of so many equal stretches, every fourth is held back."""


class Check(NamedTuple):
    """Shares of samples. The first two are of the whole drives."""

    flagged: float
    outvoted: list[float]
    alarm: float
    """On the part that was held back."""
    bounds_held: float | None
    """On that part too. It needs a reference."""


def is_held_out(times: np.ndarray, end: float) -> np.ndarray:
    return np.floor(times / end * BLOCKS) % EVERY == EVERY - 1


def check(
    drives: Sequence[Drive],
    origins: Sequence[int],
    end: float,
    config: FusionConfig,
    reference: Track | None,
    warn: Warn,
    progress: Callable[[float], None],
) -> Check:
    rows, outvoted = array("d"), np.zeros(len(config.sensors))
    for number, (drive, origin) in enumerate(zip(drives, origins, strict=True)):
        for index, result in enumerate(replay(drive.log, config, warn)):
            fused = result.fused
            time = (fused.time_ns - origin) / SECOND
            rows.extend([time, fused.lower, fused.upper, fused.violation, fused.detected])
            if fused.violation:
                outvoted += fused.isolated
            if index % 4096 == 0:
                progress((1 + (number + drive.log.progress) / len(drives)) / 2)
    times, lower, upper, flagged, alarm = np.array(rows).reshape(-1, 5).T
    unseen, held = is_held_out(times, end), None
    if reference:
        truth = reference.at(times)
        scored = unseen & np.isfinite(truth) & ~np.isnan(lower)
        held = float(((lower <= truth) & (truth <= upper))[scored].mean()) if scored.any() else None
    alarmed = float(alarm[unseen].mean()) if unseen.any() else 0.0
    return Check(float(flagged.mean()), (outvoted / len(times)).tolist(), alarmed, held)


def unnoticed_lies(config: FusionConfig, sensor: int, gap: float) -> tuple[float, float]:
    """The largest lie, in m, that raises no conflict; and the largest that is not outvoted.

    The other sensors are taken to read the true gap, at the same instant. The lie is of a gap too
    long, which is the dangerous direction and the one with more room.
    """
    liar = config.sensor_configs[sensor]
    others = sorted(
        gap + other.bound_at(gap) / (1 - other.noise_fraction)
        for other in config.sensor_configs
        if other is not liar
    )

    def lie(farthest: float) -> float:
        return farthest + liar.bound_at(farthest) - gap

    can_outvote = config.tolerated > 0
    return (
        lie(others[0]) if others else np.inf,
        lie(others[1 - config.quorum]) if can_outvote else np.inf,
    )
