"""`cacc_node`: the fused gap, our own motion and V2V in; the command and V2V out."""

from collections.abc import Callable, Sequence

from geometry_msgs.msg import AccelStamped
from rclpy.lifecycle import LifecycleState, TransitionCallbackReturn
from sensor_msgs.msg import Imu, Range
from std_msgs.msg import Bool, String
from std_srvs.srv import SetBool

from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.cacc.controller import CaccController, Command
from secure_fusion_ros.cacc.diagnosis import findings
from secure_fusion_ros.cacc.modes import Mode
from secure_fusion_ros.cacc.signals import Signal
from secure_fusion_ros.cacc.stack_fields import CommandWriter, SpeedReader
from secure_fusion_ros.common.cdr import read_distance, read_forward, read_imu
from secure_fusion_ros.common.diagnosis import Finding
from secure_fusion_ros.common.fields import stamp_of
from secure_fusion_ros.common.stamps import FOREIGN_STAMP
from secure_fusion_ros.nodes.ros import topics
from secure_fusion_ros.nodes.ros.managed import ManagedNode
from secure_fusion_ros.nodes.ros.messages import ChangeSender, M, message_class
from secure_fusion_ros.nodes.ros.ports import Ports
from secure_fusion_ros.nodes.ros.process import run_node
from secure_fusion_ros.nodes.ros.v2v import V2V_TYPES
from secure_fusion_ros.nodes.ros.wire import ForwardSender
from secure_fusion_ros.nodes.simulation.lockstep import Stage

Read = Callable[[M], tuple[int, float]]
"""From a message to its stamp and value."""
_TO_SIMULATOR = [Stage.SIMULATOR]


class CaccNode(ManagedNode[CaccConfig]):
    def __init__(self) -> None:
        self._enabled: bool | None = None
        """As the service last set it. That outlasts a lifecycle transition."""
        super().__init__("cacc_node", Stage.CACC, CaccConfig)

    def start(self, config: CaccConfig) -> None:
        self._controller = CaccController(config)
        self._controller.enabled = config.enabled if self._enabled is None else self._enabled
        self._latest: Command | None = None

    def reconfigure(self, config: CaccConfig) -> None:
        self._controller.reconfigure(config)

    def connect(self, config: CaccConfig, ports: Ports) -> None:
        self._connect_outputs(config, ports)
        speed, rate = config.speed_input, config.relative_speed
        self._input(Range, topics.FUSED, "gap", read_distance)
        self._input(Range, topics.LOWER_BOUND, "lower", read_distance)
        self._input(Range, topics.UPPER_BOUND, "upper", read_distance)
        self._input(Imu, topics.IMU, "acceleration", read_imu)
        for signal, kind in V2V_TYPES.items():
            self._input(kind, topics.v2v("in", signal), signal, read_forward)
        kind = message_class(speed.message_type)
        self._input(kind, speed.topic, "speed", _stamped(SpeedReader(speed, kind())), raw=False)
        if rate.topic:
            self._input(
                rate.message_type, rate.topic, "relative_speed", _stamped(rate.read), raw=False
            )
        ports.serve(SetBool, topics.ENABLE, self._on_enable)
        if not ports.lockstep:
            ports.every(1 / config.rate, self.step)

    def _connect_outputs(self, config: CaccConfig, ports: Ports) -> None:
        send = ports.publisher(AccelStamped, topics.COMMAND, _TO_SIMULATOR)
        self._command = ForwardSender(send, AccelStamped)
        self._v2v = [
            ForwardSender(ports.publisher(kind, topics.v2v("out", signal), _TO_SIMULATOR), kind)
            for signal, kind in V2V_TYPES.items()
        ]
        self._mode, self._mismatch = (
            ChangeSender(ports.publisher(kind, topic, _TO_SIMULATOR, latched=True), kind)
            for kind, topic in [(String, topics.MODE), (Bool, topics.V2V_MISMATCH)]
        )
        self._stack = None
        if output := config.command_output.topic:
            kind = message_class(config.command_output.message_type)
            self._stack = (
                ports.publisher(kind, output),
                CommandWriter(config.command_output, kind()),
            )

    def _input(
        self, kind: type | str, topic: str, name: str | Signal, read: Read[M], raw: bool = True
    ) -> None:
        def handle(message: M, now: int) -> None:
            inputs = self._controller.inputs
            latest = getattr(inputs, name) if isinstance(name, str) else inputs.v2v[name]
            stamp, value = read(message)
            latest.set(value, stamp, now)
            if latest.stamps.foreign and now and (raw or hasattr(message, "header")):
                self.ports.warn_once(f"{topic}: {FOREIGN_STAMP}")

        self.ports.subscribe(kind, topic, handle, raw)

    def _on_enable(self, request: SetBool.Request, response: SetBool.Response) -> SetBool.Response:
        self._enabled = self._controller.enabled = request.data
        response.success, response.message = True, "enabled" if request.data else "disabled"
        return response

    def step(self, now: int) -> None:
        self._latest = command = self._controller.step(now)
        if command.mode is not Mode.STANDBY:
            self._command(command.acceleration, now)
            if self._stack:
                send, write = self._stack
                send(write(command.acceleration, command.speed, now))
        for send_v2v, value in zip(self._v2v, command.v2v or (), strict=False):
            send_v2v(value, now)
        self._mode(command.mode.value)
        self._mismatch(command.v2v_mismatch)

    def diagnose(self, now: int) -> Sequence[Finding]:
        return findings(self._controller, self._latest, now) if self._latest else []

    def on_deactivate(self, state: LifecycleState) -> TransitionCallbackReturn:
        self._mode(Mode.STANDBY.value)  # The topic is latched, and would go on claiming control.
        return super().on_deactivate(state)


def _stamped(read_value: Callable[[object], float]) -> Read[object]:
    return lambda message: (stamp_of(message), read_value(message))


def main() -> None:
    run_node(CaccNode)


if __name__ == "__main__":
    main()
