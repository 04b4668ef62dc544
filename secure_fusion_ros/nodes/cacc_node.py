"""`cacc_node`: the fused gap, our own motion and V2V in; the command and V2V out."""

from collections.abc import Callable, Sequence
from functools import partial

from geometry_msgs.msg import AccelStamped
from rclpy.lifecycle import LifecycleState, TransitionCallbackReturn
from sensor_msgs.msg import Imu, PointCloud2, Range
from std_msgs.msg import Bool, Float64, String
from std_srvs.srv import SetBool, Trigger

from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.cacc.controller import CaccController, Command
from secure_fusion_ros.cacc.diagnosis import findings, unmade_choices
from secure_fusion_ros.cacc.inputs.latest import Latest
from secure_fusion_ros.cacc.modes import Mode
from secure_fusion_ros.cacc.senders.beacon import Beacon, id_text
from secure_fusion_ros.cacc.signals import Signal
from secure_fusion_ros.cacc.stack.fields import SpeedReader, driver_acts, yaw_rate_path
from secure_fusion_ros.cacc.stack.radio_config import PoseInput, V2VInput
from secure_fusion_ros.cacc.stack.radio_fields import FixReader
from secure_fusion_ros.common.budget import VALUES, Budget
from secure_fusion_ros.common.cdr import read_distance, read_forward, read_imu
from secure_fusion_ros.common.diagnosis import Finding
from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.common.fields import FieldPath, has_stamp, stamp_of
from secure_fusion_ros.common.stamps import FOREIGN_STAMP
from secure_fusion_ros.common.steady_time import SourceClock
from secure_fusion_ros.nodes.ros import topics
from secure_fusion_ros.nodes.ros.cdr.senders import ForwardSender
from secure_fusion_ros.nodes.ros.managed import ManagedNode
from secure_fusion_ros.nodes.ros.messages import ChangeSender, M, message_class
from secure_fusion_ros.nodes.ros.objects import RoundReader
from secure_fusion_ros.nodes.ros.ports import Ports
from secure_fusion_ros.nodes.ros.process import run_node
from secure_fusion_ros.nodes.ros.radio import subscribe_radio
from secure_fusion_ros.nodes.ros.stack_line import StackLine
from secure_fusion_ros.nodes.ros.v2v import V2V_TYPES
from secure_fusion_ros.nodes.simulation.lockstep import Stage
from secure_fusion_ros.wiring.control_half import ControlHalf

Read = Callable[[M], tuple[int, float]]
"""From a message to its stamp and value."""
_TO_SIMULATOR = [Stage.SIMULATOR]
DRIVES_AFTER_RESTART = (
    "`enabled` is true, so this node drives whenever it is started, even after a call of "
    "cacc/enable with false. On a vehicle, set `enabled: false`"
)


class CaccNode(ManagedNode[CaccConfig]):
    def __init__(self) -> None:
        self._enabled: bool | None = None
        """As the service last set it. That outlasts a lifecycle transition."""
        self._overridden = False
        super().__init__("cacc_node", Stage.CACC, CaccConfig)

    def start(self, config: CaccConfig) -> None:
        given = self.settings.given
        has_bounds = any(
            name.endswith(".noise_bound") for name in given if "range_rate" not in name
        )
        if "sensors" in given:
            config.check_bounds(has_bounds)
        self._controller = CaccController(config, expects_bounds=has_bounds)
        self._half = ControlHalf(self._controller)
        self._half.enabled = config.enabled if self._enabled is None else self._enabled
        self._half.override = self._overridden
        self._latest: Command | None = None

    def reconfigure(self, config: CaccConfig) -> None:
        if config.safety is self._controller.config.safety:
            self._controller.reconfigure(config)
        elif self.ports.lockstep:
            self.start(config)
        else:
            raise InputError("safety: it cannot be changed outside a simulation")

    def connect(self, config: CaccConfig, ports: Ports) -> None:
        self._connect_outputs(config, ports)
        rate, override = config.relative_speed, config.override
        self._connect_fusion(ports)
        self._input(Imu, topics.IMU, "acceleration", read_imu)
        self._connect_odometry(config)
        if override.topic:
            ports.subscribe(override.message_type, override.topic, self._on_override)
        if rate.topic:
            read, budget = _stamped(rate.read), Budget("relative speed", VALUES)
            kind = rate.message_type
            self._input(kind, rate.topic, "relative_speed", read, raw=False, budget=budget)
        self._connect_pose(config.pose_input, ports)
        self._connect_v2v(config.v2v_input, ports)
        if self._stack and config.command_output.input_topic:
            ports.subscribe(self._stack.kind, config.command_output.input_topic, self._on_stack)
        ports.serve(SetBool, topics.ENABLE, self._on_enable)
        ports.serve(Trigger, topics.RESUME, self._on_resume)
        if not ports.lockstep:
            ports.every(1 / config.rate, self.step)
            self._warn_of_restarts()

    def _warn_of_restarts(self) -> None:
        if self._controller.config.enabled:
            self.get_logger().warning(DRIVES_AFTER_RESTART)

    def _connect_outputs(self, config: CaccConfig, ports: Ports) -> None:
        send = ports.publisher(AccelStamped, topics.COMMAND, _TO_SIMULATOR)
        self._command = ForwardSender(send, AccelStamped)
        self._v2v = [
            ForwardSender(ports.publisher(kind, topics.v2v("out", signal), _TO_SIMULATOR), kind)
            for signal, kind in V2V_TYPES.items()
        ]
        self._mode, self._cause, self._mismatch, self._sender, self._proof = (
            ChangeSender(ports.publisher(kind, topic, _TO_SIMULATOR, latched=True), kind)
            for kind, topic in [
                (String, topics.MODE),
                (String, topics.CAUSE),
                (Bool, topics.V2V_MISMATCH),
                (String, topics.V2V_SENDER),
                (String, topics.PROOF),
            ]
        )
        self._send_margin = ports.publisher(Float64, topics.PROOF_MARGIN, _TO_SIMULATOR)
        output = config.command_output
        self._stack = StackLine(output, ports) if output.topic else None

    def _connect_fusion(self, ports: Ports) -> None:
        clock = SourceClock(ports.time)  # Shared, so that a gap and its bounds keep one stamp.
        on_round = partial(self._on_round, RoundReader(), clock)
        ports.subscribe(PointCloud2, topics.OBJECTS, on_round, raw=True)
        if not ports.lockstep:  # There, no message is lost and the fusion is always ours.
            self._input(Range, topics.FUSED, "gap", read_distance, clock)
            self._input(Range, topics.LOWER_BOUND, "lower", read_distance, clock)
            self._input(Range, topics.UPPER_BOUND, "upper", read_distance, clock)
            self._input(Range, topics.WIDEST_BOUNDS, "widest", read_distance, clock)

    def _connect_odometry(self, config: CaccConfig) -> None:
        source = config.speed_input
        kind, clock = message_class(source.message_type), SourceClock(self.ports.time)
        speed = SpeedReader(source, kind())
        # Only bends need the yaw rate. Matching senders uses it if the type has it.
        is_needed = config.limits.lateral_acceleration
        yaw_rate = yaw_rate_path(source, kind()) if is_needed else FieldPath(source.yaw_rate_field)

        def handle(message: object, now: int) -> None:
            stamp = _stamp(message, clock, now)
            self._half.add_speed(speed(message), stamp, now)
            self._half.add_yaw_rate(yaw_rate.number(message), stamp, now)
            self._check_stamp(self._controller.inputs.speed, source.topic, now)

        self.ports.subscribe(kind, source.topic, handle)

    def _connect_pose(self, source: PoseInput, ports: Ports) -> None:
        if not source.topic:
            return
        kind, clock = message_class(source.message_type), SourceClock(ports.time)
        read = FixReader(source, kind())

        def handle(message: object, now: int) -> None:
            if fix := read(message):
                self._half.add_fix(fix, _stamp(message, clock, now), now)

        ports.subscribe(kind, source.topic, handle)

    def _connect_v2v(self, source: V2VInput, ports: Ports) -> None:
        self._radio_clock = SourceClock(ports.time)
        if source.topic:
            subscribe_radio(ports, source, self._on_beacon)
            return
        for signal, kind in V2V_TYPES.items():
            topic, budget = topics.v2v("in", signal), Budget("v2v", VALUES.times(source.budget))
            ports.subscribe(kind, topic, partial(self._on_v2v, signal), raw=True, budget=budget)

    def _input(
        self,
        kind: type | str,
        topic: str,
        name: str,
        read: Read[M],
        clock: SourceClock | None = None,
        raw: bool = True,
        budget: Budget | None = None,
    ) -> None:
        clock = clock or SourceClock(self.ports.time)

        def handle(message: M, now: int) -> None:
            stamp, value = read(message)
            stamp = clock.translate(stamp, now) if raw or has_stamp(message) else now
            latest = getattr(self._controller.inputs, name)
            latest.set(value, stamp, now)
            self._check_stamp(latest, topic, now)

        self.ports.subscribe(kind, topic, handle, raw, budget)

    def _check_stamp(self, latest: Latest, topic: str, now: int) -> None:
        if latest.stamps.foreign and now:
            self.ports.warn_once(f"{topic}: {FOREIGN_STAMP}")

    def _on_round(self, read: RoundReader, clock: SourceClock, data: bytes, now: int) -> None:
        fused, inputs = read(data), self._controller.inputs
        inputs.set_round(fused._replace(time_ns=clock.translate(fused.time_ns, now)), now)
        self._check_stamp(inputs.objects, topics.OBJECTS, now)

    def _on_v2v(self, signal: Signal, data: bytes, now: int) -> None:
        stamp, value = read_forward(data)
        command, acceleration, speed = (value if each is signal else None for each in Signal)
        stamp = self._radio_clock.translate(stamp, now)
        self._half.add_v2v(command, acceleration, speed, stamp, now)
        self._check_stamp(self._controller.inputs.v2v[signal], topics.v2v("in", signal), now)

    def _on_beacon(self, beacon: Beacon, stamp: int | None, now: int) -> None:
        controller = self._controller
        stamp = now if stamp is None else self._radio_clock.translate(stamp, now)
        self._half.add_beacon(beacon, stamp, now)
        speed, topic = controller.inputs.v2v[Signal.SPEED], controller.config.v2v_input.topic
        self._check_stamp(speed, topic, now)

    def _on_stack(self, message: object, now: int) -> None:
        if self._stack:
            self._stack.take(message, self._controller, self._latest, now)

    def _on_override(self, message: object, now: int) -> None:
        self._overridden = driver_acts(self._controller.config.override, message)
        self._half.override = self._overridden

    def _on_resume(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        waits = self._controller.supervisor.awaits_resume
        self._half.resume()
        response.success, response.message = True, "resumed" if waits else "it was not waiting"
        return response

    def _on_enable(self, request: SetBool.Request, response: SetBool.Response) -> SetBool.Response:
        self._enabled = self._half.enabled = request.data
        if not request.data:
            self._warn_of_restarts()
        response.success, response.message = True, "enabled" if request.data else "disabled"
        return response

    def step(self, now: int) -> None:
        self._latest = command = self._half.control(now)
        stamp = self.ports.stamp(now)
        if command.mode is not Mode.STANDBY:
            self._command(command.acceleration, stamp)
            if self._stack:
                self._stack.publish(self._controller, command, now)
        for send_v2v, value in zip(self._v2v, command.v2v or (), strict=False):
            send_v2v(value, stamp)
        self._mode(command.mode.value)
        self._cause(self._controller.why(command))
        self._mismatch(command.v2v_mismatch)
        self._sender("" if self._half.sender is None else id_text(self._half.sender))
        self._proof(self._controller.proof)
        if self._controller.config.is_proven:
            self._send_margin(Float64(data=self._controller.kernel.margin))

    def diagnose(self, now: int) -> Sequence[Finding]:
        found = findings(self._controller, self._latest, now) if self._latest else []
        if not self.ports.lockstep:
            found += unmade_choices(self._controller.config, self.settings.given)
        return found

    def on_deactivate(self, state: LifecycleState) -> TransitionCallbackReturn:
        self._mode(Mode.STANDBY.value)  # The topic is latched, and would go on claiming control.
        return super().on_deactivate(state)


def _stamp(message: object, clock: SourceClock, now: int) -> int:
    return clock.translate(stamp_of(message), now) if has_stamp(message) else now


def _stamped(read_value: Callable[[object], float]) -> Read[object]:
    return lambda message: (stamp_of(message), read_value(message))


def main() -> None:
    run_node(CaccNode)


if __name__ == "__main__":
    main()
