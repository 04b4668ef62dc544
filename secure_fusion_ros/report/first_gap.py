"""The wait at the start of a run, which a verdict does not count as a lost gap."""

from collections.abc import Mapping, Sequence

import numpy as np


def samples_before_first_gap(followers: Sequence[Mapping[str, np.ndarray]]) -> int:
    """Those in which the fusion was still waiting for its first readings."""
    count = 0
    for columns in followers:
        readings = [values for name, values in columns.items() if name.startswith("reading_")]
        all_heard = np.logical_or.accumulate(~np.isnan(readings), axis=1).all(axis=0)
        had_gap = np.logical_or.accumulate(~np.isnan(columns["fused"]))
        if had_gap.any():  # Otherwise it was not a matter of waiting.
            count += int(np.sum(~had_gap & ~all_heard))
    return count
