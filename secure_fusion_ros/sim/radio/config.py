"""A scenario's `v2v` section."""

from dataclasses import dataclass

from secure_fusion_ros.parameters.groups import Group, parameter

SHARED_ONLY = ("range", "equipped", "position_error", "error_time", "id_change", "cam")


@dataclass(frozen=True)
class RadioModel(Group):
    rate: float | None = parameter(
        None, "Packets per second. Unset: one a step.", "Hz", minimum=0.1
    )
    delay: float = parameter(0.0, "Never less than one step.", "s", minimum=0, maximum=10)
    loss: float = parameter(0.0, "Share of packets that are lost.", minimum=0, maximum=1)
    noise: float = parameter(
        0.0, "Bound of uniform noise on command and speed.", "m/s², m/s", minimum=0, maximum=10
    )
    shared: bool | None = parameter(
        None,
        "True: all hear all, and find their lead by its position. False: each of our vehicles "
        "hears only its predecessor, with no position. Unset: true among other cars.",
    )
    range: float = parameter(300.0, "Of a shared channel.", "m", above=0, maximum=1e4)
    equipped: float = parameter(0.0, "Share of the other cars that send.", minimum=0, maximum=1)
    position_error: float = parameter(
        1.5, "Of each GNSS receiver: one standard deviation.", "m", minimum=0.01, maximum=100
    )
    error_time: float = parameter(
        30.0, "How slowly that error changes. 0: anew for each fix.", "s", minimum=0
    )
    id_change: float | None = parameter(
        None, "A sender takes a new id after about so far. Unset: never.", "m", minimum=10
    )
    cam: bool = parameter(
        False, "True: as ETSI's CAM, at 1 to 10 Hz in place of `rate`, with no command or stamp."
    )
