"""The nodes' core, dressed as a `Guard`, so that the same drives try all three.

A benchmark also runs this file on releases that have no `Guard`.
"""

import secure_fusion_ros as core
from secure_fusion_ros.cacc.stack.in_line import StackCommand

IN_LINE = {
    "input_topic": "in",
    "topic": "out",
    "message_type": "geometry_msgs/msg/Accel",
    "acceleration_field": "linear.x",
}


class Nodes:
    """With `follow`, our own controller drives, as fast and as closely as it can be made to."""

    def __init__(self, parameters, follow):
        tight = {"headway": 0.1, "acc_headway": 0.1, "set_speed": 38.0, "method": "tracking"}
        guarding = {"command_output": IN_LINE, "follow": False}
        own = tight | {"safety": "proven"} if follow else guarding
        self.car = core.Pipeline.load(own | parameters)

    def __getattr__(self, name):
        return getattr(self.car, name)

    def limit(self, wish, now):
        controller = self.car.controller
        controller.inputs.set_stack(StackCommand(wish, None), now)
        step = self.car.step(now)
        is_off = step.command.mode.value == "standby"
        return 0.0 if is_off else controller.in_line(step.command, now)[0], step.proof


GUARDS = {
    "Guard": lambda parameters: core.Guard.load(parameters),
    "in line": lambda parameters: Nodes(parameters, follow=False),
    "following": lambda parameters: Nodes(parameters, follow=True),
}


def tally_of(guard, now):
    return guard.fusion.round.tally if isinstance(guard, Nodes) else guard._survey.tally(now)
