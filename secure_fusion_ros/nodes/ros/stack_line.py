"""The command in a stack's own message: alone, or in line with the stack's."""

from secure_fusion_ros.cacc.controller import CaccController, Command
from secure_fusion_ros.cacc.modes import Mode
from secure_fusion_ros.cacc.stack.config import CommandOutput
from secure_fusion_ros.cacc.stack.fields import CommandFields
from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.nodes.ros.messages import message_class
from secure_fusion_ros.nodes.ros.ports import Ports


class StackLine:
    def __init__(self, config: CommandOutput, ports: Ports) -> None:
        self.kind = message_class(config.message_type)
        if config.input_topic and ports.resolve(config.input_topic) == ports.resolve(config.topic):
            raise InputError("command_output.input_topic: this is the topic that we publish on")
        self._ports, self._send = ports, ports.command_publisher(self.kind, config.topic)
        self._message = self.kind()
        """The stack's latest that was valid, or an empty one."""
        self._fields = CommandFields(config, self._message)

    def take(
        self, message: object, controller: CaccController, command: Command | None, now: int
    ) -> None:
        """Pass the stack's message on at once, so that we add no delay to its steering."""
        wish = self._fields.read(message)
        self._message = message if wish.is_valid else self._message
        controller.inputs.set_stack(wish, now)
        if command is None or command.mode is Mode.STANDBY:
            self._send(message)
        else:
            self.publish(controller, command, now)

    def publish(self, controller: CaccController, command: Command, now: int) -> None:
        acceleration, speed = controller.in_line(command, now)
        share, stamp = controller.turn_share(speed, now), self._ports.stamp(now)
        self._send(self._fields.written(self._message, acceleration, speed, stamp, share))
