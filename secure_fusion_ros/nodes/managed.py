"""The lifecycle that `fusion_node` and `cacc_node` share."""

from collections.abc import Sequence
from typing import Any

from rclpy.lifecycle import LifecycleNode, TransitionCallbackReturn

from secure_fusion_ros.common.diagnosis import Finding
from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.common.node_options import NodeOptions
from secure_fusion_ros.common.parameters import Group
from secure_fusion_ros.nodes.lockstep import Stage
from secure_fusion_ros.nodes.ports import Ports
from secure_fusion_ros.nodes.reporter import Reporter
from secure_fusion_ros.nodes.ros_parameters import NodeParameters


class ManagedNode(LifecycleNode):
    """Configuring creates the topics. Activating starts a fresh core; inactive, it is silent."""

    def __init__(self, name: str, stage: Stage, config: type[Group]) -> None:
        super().__init__(name)
        self._stage = stage
        self._failure = InputError("could not be configured")
        self.ports = Ports(self)
        self.settings = NodeParameters(self, [config, NodeOptions], self._on_change)
        self.start(self.settings.groups[0])
        if self.settings.groups[1].autostart:
            if self.trigger_configure() != TransitionCallbackReturn.SUCCESS:
                raise self._failure
            self.trigger_activate()

    def start(self, config: Any) -> None:
        """Make a fresh core."""
        raise NotImplementedError

    def reconfigure(self, config: Any) -> None:
        raise NotImplementedError

    def connect(self, config: Any, ports: Ports) -> None:
        """Create the topics and, unless in lockstep, the timer that calls `step`."""
        raise NotImplementedError

    def step(self, now: int) -> None:
        raise NotImplementedError

    def diagnose(self, now: int) -> Sequence[Finding]:
        raise NotImplementedError

    def _on_change(self, config: Group, _: NodeOptions) -> None:
        self.reconfigure(config)

    def on_configure(self, state: Any) -> Any:
        config, options = self.settings.groups
        self.ports = Ports(self, (self._stage, self.step) if options.lockstep else None)
        self.ports.open = False
        try:
            self.connect(config, self.ports)
            Reporter(self, self.ports, self.diagnose)
        except Exception as error:  # rclpy would swallow it, and the cause with it.
            self._failure = InputError(str(error))
            if not options.autostart:
                self.get_logger().error(str(error))
            self.ports.close()
            return TransitionCallbackReturn.FAILURE
        for name in self._parameter_overrides:
            if name.startswith("qos_overrides.") and not self.has_parameter(name):
                self.ports.warn_once(f"{name} matches no topic and policy of this node so far")
        return TransitionCallbackReturn.SUCCESS

    def on_activate(self, state: Any) -> Any:
        self.start(self.settings.groups[0])
        self.ports.open = True
        return TransitionCallbackReturn.SUCCESS

    def on_deactivate(self, state: Any) -> Any:
        self.ports.open = False
        return TransitionCallbackReturn.SUCCESS

    def on_cleanup(self, state: Any) -> Any:
        self.ports.close()
        return TransitionCallbackReturn.SUCCESS

    on_shutdown = on_cleanup
