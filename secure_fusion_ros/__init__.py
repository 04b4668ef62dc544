"""Attack-resilient range fusion and cooperative adaptive cruise control.

The names in `__all__` are the public Python interface, and need no ROS. All else may change.

>>> from secure_fusion_ros import subset_fusion
>>> subset_fusion([20.0, 35.0, 20.5], max_attacked=1).estimate
20.25
"""

import importlib
from typing import Any

__version__ = "0.2.0"

# Imported on first use, so that a node or a command loads only what it needs.
_HOMES = {
    "Beacon": "cacc.senders.beacon",
    "CaccConfig": "cacc.config",
    "CaccController": "cacc.controller",
    "Command": "cacc.controller",
    "Detection": "fusion.inputs.detections",
    "Estimate": "plugins.interface",
    "Fused": "fusion.result",
    "FusionConfig": "fusion.config",
    "FusionMethod": "plugins.interface",
    "Guard": "wiring.guard",
    "Health": "fusion.detection.health",
    "InputError": "common.errors",
    "Measurement": "plugins.interface",
    "Mode": "cacc.modes",
    "Pipeline": "wiring.pipeline",
    "RadioAttack": "plugins.interface",
    "Reading": "fusion.readings",
    "SecureFusion": "fusion.engine",
    "SensorAttack": "plugins.interface",
    "Signal": "cacc.signals",
    "Status": "fusion.result",
    "closed_loop": "design.state_space",
    "subset_fusion": "fusion.subset",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
