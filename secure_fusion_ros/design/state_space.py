"""The control law and its vehicle as a linear system of python-control."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.common.optional import require
from secure_fusion_ros.parameters.ros_yaml import read_node_parameters
from secure_fusion_ros.parameters.sharing import own_parameters

INPUTS = ["lead_speed", "lead_acceleration", "lead_command", "gap_error", "disturbance"]
OUTPUTS = ["spacing_error", "speed", "acceleration", "command"]
MAX_PADE_ORDER = 10
"""Beyond this, the coefficients span too many powers of ten."""


def closed_loop(parameters: Mapping[str, Any] | str | os.PathLike[str], pade_order: int = 5) -> Any:
    """One follower in mode `cacc`, as a continuous-time `control.StateSpace`.

    `parameters` is a parameter file, or what stands under its `ros__parameters`. The model uses
    `kp`, `kd`, `kdd`, `headway` and `tau`, and `actuator_delay` by a Padé approximation. It leaves
    out the sampling, the limits, the estimators and the safety kernel.

    All signals are in SI units, and are changes from a steady drive. The inputs are `lead_speed`,
    `lead_acceleration`, `lead_command`, the fusion's `gap_error`, and a `disturbance` that is added
    to our command. The outputs are `spacing_error`, `speed`, `acceleration` and `command`.
    """
    require("closed_loop", "control")
    import control

    if not (isinstance(pade_order, int) and 1 <= pade_order <= MAX_PADE_ORDER):
        raise InputError(f"pade_order: must be from 1 to {MAX_PADE_ORDER}, got {pade_order!r}")
    config = _load(parameters)
    (kp, kd, kdd), h, tau = config.gains, config.headway, config.tau
    pade = control.ss(control.tf(*control.pade(config.actuator_delay, pade_order)))
    dead_time = control.ss(pade.A, pade.B, pade.C, pade.D, inputs="asked", outputs="delayed")
    # The states are the outputs. The last rows are the law, with its jerk (delayed - a) / tau.
    follower = control.ss(
        [
            [0, -1, -h, 0],
            [0, 0, 1, 0],
            [0, 0, -1 / tau, 0],
            [kp / h, -kd / h, kdd / tau - kdd / h - kd, -1 / h],
        ],
        [
            [1, 0, 0, 0, 0],
            [0, 0, 0, 0, 0],
            [0, 0, 0, 0, 1 / tau],
            [kd / h, kdd / h, 1 / h, kp / h, -kdd / tau],
        ],
        [[float(row == column) for column in OUTPUTS] for row in OUTPUTS],
        0,
        inputs=[*INPUTS[:-1], "delayed"],
        outputs=OUTPUTS,
    )
    asked = control.summing_junction(["command", "disturbance"], "asked")
    loop = control.interconnect([follower, asked, dead_time], inplist=INPUTS, outlist=OUTPUTS)
    return control.ss(loop.A, loop.B, loop.C, loop.D, inputs=INPUTS, outputs=OUTPUTS)


def _load(parameters: Mapping[str, Any] | str | os.PathLike[str]) -> CaccConfig:
    if isinstance(parameters, Mapping):
        return CaccConfig.load(own_parameters(parameters, CaccConfig.names()))
    values = read_node_parameters(Path(parameters), "cacc_node")
    try:
        return _load(values)
    except InputError as error:
        raise InputError(f"{parameters}: {error}") from None
