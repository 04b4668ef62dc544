"""Gains with the least gamma that meet the requirements, or the reason why there are none."""

import math
from dataclasses import replace
from enum import Enum

from secure_fusion_ros.cacc.law import Gains
from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.design.model import MAX_HEADWAY, Setting
from secure_fusion_ros.design.requirements import Requirements
from secure_fusion_ros.design.search import least_gamma, shortest_headway

HEADWAY_STEPS = (0, 1, 2, 4, 8, 16, 32)
"""Hundredths of a second by which the shortest headway may have to grow for rounded gains."""


class Solver(Enum):
    DIRECT = "direct"
    LMI = "lmi"


class InfeasibleError(InputError):
    """No gains were found. A design at `least_headway`, in s, succeeds, unless that is `None`."""

    def __init__(self, setting: Setting, least_headway: float | None) -> None:
        self.least_headway = least_headway
        advice = (
            f"the least headway that works is {least_headway:g} s"
            if least_headway
            else f"nor does a longer headway, up to {MAX_HEADWAY:g} s, help"
        )
        super().__init__(
            f"found no gains that are string stable at a headway of {setting.headway:g} s with "
            f"these delays, this delay margin and this gain limit; {advice}"
        )


def design(setting: Setting, requirements: Requirements, solver: Solver = Solver.DIRECT) -> Gains:
    """Rounded gains for which `requirements.met_by` holds. One request always has one answer."""
    if solver is Solver.LMI:
        from secure_fusion_ros.design.lmi import iterate_lmis  # Its imports take seconds.

        return iterate_lmis(setting, requirements)
    if gains := least_gamma(setting, requirements):
        return gains

    # Near the shortest headway so few gains will do that the grid can miss them all.
    shortest = shortest_headway(setting, requirements)
    if shortest is None:
        raise InfeasibleError(setting, None)
    headway, start = shortest
    if setting.headway >= headway and (gains := least_gamma(setting, requirements, [start])):
        return gains
    first = max(math.ceil(headway * 100), math.floor(setting.headway * 100 + 1e-9) + 1)
    for step in HEADWAY_STEPS:
        longer = min((first + step) / 100, MAX_HEADWAY)
        if least_gamma(replace(setting, headway=longer), requirements, [start]):
            raise InfeasibleError(setting, longer)
    raise InfeasibleError(setting, None)
