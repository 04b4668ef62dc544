"""The nodes' core, dressed as a `Guard`, so that the same drives try all three."""

from secure_fusion_ros import Guard, Pipeline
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
        own = tight | {"safety": "proven"} if follow else {"command_output": IN_LINE}
        self.car = Pipeline.load(own | parameters | {"follow": follow})

    def __getattr__(self, name):
        return getattr(self.car, name)

    def limit(self, wish, now):
        controller = self.car.controller
        controller.inputs.set_stack(StackCommand(wish, None), now)
        step = self.car.step(now)
        is_off = step.command.mode.value == "standby"
        return 0.0 if is_off else controller.in_line(step.command, now)[0], step.proof


GUARDS = {
    "Guard": Guard.load,
    "in line": lambda parameters: Nodes(parameters, follow=False),
    "following": lambda parameters: Nodes(parameters, follow=True),
}


def tally_of(guard, now):
    return guard._survey.tally(now) if isinstance(guard, Guard) else guard.fusion.round.tally
