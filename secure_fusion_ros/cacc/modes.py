"""The controller's modes, and the one function that changes them."""

from enum import Enum
from typing import NamedTuple

from secure_fusion_ros.cacc.config import CaccConfig

CALM_TIME = 0.5
"""How long, in s, the cause of an emergency or a stop must be gone before the mode ends."""
BRAKING_RESERVE = 0.75
"""An emergency begins, at the latest, when this share of the brakes is needed."""
AWAITS_RESUME = "we have stood for resume_time: call cacc/resume to drive on"
PROOF_BRAKES = "the proof needs hard braking"


class Mode(Enum):
    STANDBY = "standby"
    CACC = "cacc"
    ACC = "acc"
    CRUISE = "cruise"
    EMERGENCY = "emergency"
    STOP = "stop"


class Situation(NamedTuple):
    """Durations are in seconds."""

    enabled: bool
    speed_known: bool
    speed_fault: str
    """Why the odometry is no longer believed, if so."""
    lacks_bounds: bool
    """`safety: proven` only: the fusion has published no bounds yet."""
    gap_missing_for: float
    target_vanished: bool
    """The fusion says "no target", while a car is still remembered."""
    inputs_good_for: float
    """For how long both speed and gap have been there."""
    needed_deceleration: float
    safe_for: float
    """Since `needed_deceleration` was last above the emergency threshold."""
    has_target: bool
    cooperative: bool
    stack_silent: bool
    """In line only: the stack's own command is missing."""
    awaits_resume: bool = False
    sender_doubt: str = ""
    """Why no sender that is heard counts as the lead."""


def emergency_threshold(config: CaccConfig) -> float:
    limits = config.limits
    return min(limits.deceleration, BRAKING_RESERVE * limits.emergency_deceleration)


def proof_brakes_hard(allowed: float, wished: float, config: CaccConfig) -> bool:
    """Whether the envelope has made an emergency of the `wished` acceleration."""
    return allowed < min(wished, -config.limits.deceleration)


def next_mode(mode: Mode, situation: Situation, config: CaccConfig) -> tuple[Mode, str]:
    """The next mode, and the reason for it: none where a stop only outlasts its cause."""
    if not situation.enabled:
        return Mode.STANDBY, "disabled"
    if mode is Mode.STANDBY and situation.stack_silent:
        return Mode.STANDBY, "waiting for the stack's command"
    if mode is Mode.STANDBY and (
        not situation.speed_known or 0.0 < situation.gap_missing_for <= config.ride_through
    ):
        return (
            Mode.STANDBY,
            "waiting for the gap" if situation.speed_known else "waiting for our own speed",
        )
    if mode is Mode.STANDBY and situation.lacks_bounds:
        return (
            Mode.STANDBY,
            "`safety: proven` needs the fusion's bounds: give each sensor a noise_bound",
        )
    if situation.safe_for == 0.0 or (
        mode is Mode.EMERGENCY
        and (
            situation.safe_for < CALM_TIME
            or situation.needed_deceleration > emergency_threshold(config) / 2
        )
    ):
        return Mode.EMERGENCY, "the gap needs hard braking"
    if situation.stack_silent:
        return Mode.STOP, "the stack's command has stopped"
    if not situation.speed_known:
        return Mode.STOP, situation.speed_fault or "our own speed is stale or invalid"
    if situation.target_vanished and situation.gap_missing_for > config.ride_through + CALM_TIME:
        return Mode.STOP, "the car close ahead has vanished: if it is gone, disable and enable"
    if situation.gap_missing_for > config.ride_through and not situation.target_vanished:
        return Mode.STOP, "the fused gap is stale or invalid"
    if situation.awaits_resume:
        return Mode.STOP, AWAITS_RESUME
    if mode is Mode.STOP and situation.inputs_good_for < CALM_TIME:
        return Mode.STOP, ""
    if not situation.has_target:
        return Mode.CRUISE, "no target"
    if not situation.cooperative:
        return Mode.ACC, situation.sender_doubt or "V2V is silent or not believed"
    return Mode.CACC, "following with V2V"
