"""The lifecycle that `fusion_node` and `cacc_node` share."""

from collections.abc import Sequence
from typing import Generic, TypeVar

from rclpy.lifecycle import LifecycleNode, LifecycleState, TransitionCallbackReturn

from secure_fusion_ros.common.diagnosis import Finding
from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.nodes.ros.parameters import NodeParameters
from secure_fusion_ros.nodes.ros.ports import Ports
from secure_fusion_ros.nodes.ros.reporter import Reporter
from secure_fusion_ros.nodes.simulation.lockstep import Stage
from secure_fusion_ros.parameters.groups import Group
from secure_fusion_ros.parameters.node_options import NodeOptions

C = TypeVar("C", bound=Group)


class ManagedNode(LifecycleNode, Generic[C]):
    """Configuring creates the topics. Activating starts a fresh core; inactive, it is silent."""

    def __init__(self, name: str, stage: Stage, config: type[C]) -> None:
        super().__init__(name)
        self._stage, self._kind = stage, config
        self._failure = InputError("could not be configured")
        self.ports = Ports(self)
        self.settings = NodeParameters(self, [config, NodeOptions], self._on_change)
        self.start(self.settings.get(self._kind))
        if self.settings.get(NodeOptions).autostart:
            if self.trigger_configure() != TransitionCallbackReturn.SUCCESS:
                raise self._failure
            self.trigger_activate()

    def start(self, config: C) -> None:
        """Make a fresh core."""
        raise NotImplementedError

    def reconfigure(self, config: C) -> None:
        raise NotImplementedError

    def connect(self, config: C, ports: Ports) -> None:
        """Create the topics and, unless in lockstep, the timer that calls `step`."""
        raise NotImplementedError

    def step(self, now: int) -> None:
        raise NotImplementedError

    def diagnose(self, now: int) -> Sequence[Finding]:
        raise NotImplementedError

    def _on_change(self, config: C, _: NodeOptions) -> None:
        self.reconfigure(config)

    def on_configure(self, state: LifecycleState) -> TransitionCallbackReturn:
        config, options = self.settings.get(self._kind), self.settings.get(NodeOptions)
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

    def on_activate(self, state: LifecycleState) -> TransitionCallbackReturn:
        self.start(self.settings.get(self._kind))
        self.ports.open = True
        return TransitionCallbackReturn.SUCCESS

    def on_deactivate(self, state: LifecycleState) -> TransitionCallbackReturn:
        self.ports.open = False
        return TransitionCallbackReturn.SUCCESS

    def on_cleanup(self, state: LifecycleState) -> TransitionCallbackReturn:
        self.ports.close()
        return TransitionCallbackReturn.SUCCESS

    on_shutdown = on_cleanup
