"""The state of the controller, in words."""

import math
from collections.abc import Container

from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.cacc.controller import CaccController, Command
from secure_fusion_ros.cacc.modes import AWAITS_RESUME, Mode
from secure_fusion_ros.cacc.proof.price import provable_spacing
from secure_fusion_ros.cacc.senders.beacon import id_text
from secure_fusion_ros.cacc.senders.choice import CONTESTED, NO_PLACE
from secure_fusion_ros.cacc.senders.sole_sender import HAS_LEFT
from secure_fusion_ros.cacc.signals import Signal
from secure_fusion_ros.common.diagnosis import Finding, Level
from secure_fusion_ros.common.time import NEVER
from secure_fusion_ros.safety.monitor import Proof

_LEVELS = {Mode.ACC: Level.WARN, Mode.EMERGENCY: Level.ERROR, Mode.STOP: Level.ERROR}


def findings(controller: CaccController, command: Command, now: int) -> list[Finding]:
    supervisor, config = controller.supervisor, controller.config
    values: dict[str, float | str] = {
        "command": command.acceleration,
        "cause": controller.cause.rule.value,
        "cause_object": controller.cause.object_id,
        "headway": supervisor.headway,
    }
    if controller.inputs.round.time_ns != NEVER:
        values["gap_age"] = controller.inputs.age(now)
    for name, signal in controller.inputs.named().items():
        if not math.isnan(signal.value):
            values[f"{name}_age"] = signal.age(now)
    level = _LEVELS.get(command.mode, Level.OK)
    if command.mode is Mode.STANDBY and controller.enabled and not controller.overridden:
        level = Level.WARN
    if command.mode is Mode.STOP and command.reason == AWAITS_RESUME:
        level = Level.WARN
    found = [Finding("mode", level, f"{command.mode.value}: {command.reason}", values)]

    found += _own_inputs(controller) + _proof(controller) + controller.breaker.findings()
    checks = {"v2v": supervisor.leads.told.v2v, "relative speed": supervisor.leads.told.on_board}
    if not config.relative_speed.topic:
        del checks["relative speed"]
    late = controller.inputs.v2v[Signal.SPEED].lateness(now, config.v2v.timeout)
    if late:
        del checks["v2v"]
        message = (
            f"its stamps are {late:.1f} s behind our clock, so it is not used: "
            "synchronise the two vehicles' clocks, or set v2v_input.use_stamp to false"
        )
        found.append(Finding("v2v", Level.WARN, message, {"clock_offset": -late}))
    for name, check in checks.items() if config.supervisor and config.follow else ():
        if check.trust.mismatch:
            found.append(Finding(name, Level.ERROR, "mismatch with the secured gap", {}))
        else:
            found.append(
                Finding(name, Level.OK, "in use" if check.trust.trusted else "not in use", {})
            )
    return found + _sender(controller)


def _sender(controller: CaccController) -> list[Finding]:
    doubt, heard = controller.supervisor.leads.choice.doubt, len(controller.inputs.heard.senders)
    values: dict[str, float | str] = {"senders": heard}
    if controller.sender is not None:
        values["sender"] = id_text(controller.sender)
        return [Finding("v2v sender", Level.OK, "it is the lead", values)]
    level = Level.WARN if doubt in (NO_PLACE, CONTESTED, HAS_LEFT) else Level.OK
    return [Finding("v2v sender", level, f"none: {doubt or 'no id is heard'}", values)]


def unmade_choices(config: CaccConfig, given: Container[str]) -> list[Finding]:
    """A warning, while defaults stand in for what the user of a real vehicle must decide."""
    consequences = {
        "safety": "no collision is ruled out",
        "headway": f"it follows as closely as {config.headway:g} s",
        "enabled": "it drives as soon as it starts",
    }
    if config.is_proven:
        del consequences["safety"], consequences["headway"]
    missing = [f"`{name}`, so {text}" for name, text in consequences.items() if name not in given]
    return [Finding("setup", Level.WARN, f"not set: {'; '.join(missing)}", {})] if missing else []


def _own_inputs(controller: CaccController) -> list[Finding]:
    if not (controller.config.supervisor and controller.own.imu.failed):
        return []
    message = (
        "it contradicts the odometry and is left out: check that its x axis points forwards, "
        "and that gravity is removed"
    )
    return [Finding("imu", Level.WARN, message, {})]


def _proof(controller: CaccController) -> list[Finding]:
    config, own, proof = controller.config, controller.own, controller.kernel
    sight = controller.supervisor.sight.value
    values, advice = {}, ""
    if sight and config.follow:
        _, headway = provable_spacing(config, sight, own.speed, own.disturbance)
        values["provable_headway"] = headway
        advice = f"; a headway of {headway:.2f} s can be proven at this speed"
    if not config.is_proven:
        return [Finding("proof", Level.OK, "off", values, advice)] if sight else []
    values["margin"] = proof.margin
    if proof.state in (Proof.HOLDS, Proof.OFF):
        return [Finding("proof", Level.OK, proof.state.value, values, advice)]
    message = f"does not hold at present: {proof.state.value}"
    return [Finding("proof", Level.WARN, message, values, advice)]
