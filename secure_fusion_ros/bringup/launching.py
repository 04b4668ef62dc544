"""A node graph as `launch` actions. Only the launch files import this."""

import signal
import subprocess
import sys
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import cache, partial
from pathlib import Path

from launch.action import Action
from launch.actions import (
    DeclareLaunchArgument,
    ExecuteProcess,
    OpaqueFunction,
    RegisterEventHandler,
    Shutdown,
)
from launch.event_handlers import OnProcessExit, OnShutdown
from launch.events.process import ProcessExited
from launch.launch_context import LaunchContext
from launch.launch_description import LaunchDescription
from launch.logging import get_logger
from launch_ros.actions import Node
from launch_ros.substitutions import ExecutableInPackage

from secure_fusion_ros.bringup.graph import NodeSpec, within
from secure_fusion_ros.bringup.launch_plans import Argument, Plan, in_launch_terms
from secure_fusion_ros.common.errors import REFUSED, InputError
from secure_fusion_ros.common.files import PACKAGE
from secure_fusion_ros.nodes.ros.topics import MARKER_FRAME

_DIE_WITH_LAUNCH = "setpriv --pdeathsig TERM"
"""`launch` leaves its processes running when it is killed, or fails while they are starting."""
_HOLD_CTRL_C = "env --block-signal=INT"
"""Until the node has its own handler."""


def describe(
    arguments: Mapping[str, Argument], make_plan: Callable[[Mapping[str, str], str], Plan]
) -> LaunchDescription:
    def actions(context: LaunchContext) -> list[Action]:
        restore = _leave_ctrl_c_to_launch()
        settings = context.launch_configurations
        root = within("/", settings.get("ros_namespace", ""))
        try:
            plan = make_plan({name: settings[name] for name in arguments}, root)
        except InputError as error:
            restore()
            raise InputError(in_launch_terms(str(error))) from None
        context.register_event_handler(OnShutdown(on_shutdown=lambda *_: restore()))
        result = [action for spec in plan.graph for action in _actions(spec, plan, context)]
        return result + (
            _rviz(plan.rviz_config, plan.environment, context) if plan.rviz_config else []
        )

    declarations = [
        DeclareLaunchArgument(name, default_value=default, description=meaning)
        for name, (default, meaning) in arguments.items()
    ]
    return LaunchDescription([*declarations, OpaqueFunction(function=actions)])


def _leave_ctrl_c_to_launch() -> Callable[[], None]:
    """Keep Python from raising `KeyboardInterrupt`, and give the function that undoes this.

    `launch` hears of the signal by itself. The exception would hit it while it starts a process,
    and it would then wait for that process for ever.
    """
    previous = signal.signal(signal.SIGINT, lambda *_: None)

    def restore() -> None:
        signal.signal(signal.SIGINT, previous)

    return restore


@cache
def _works(wrapper: str) -> bool:
    with suppress(OSError):
        return subprocess.run([*wrapper.split(), "true"], capture_output=True).returncode == 0
    return False


def _prefix(context: LaunchContext, *wrappers: str) -> str | None:
    """`None` leaves the choice to `launch`, which takes the user's own prefix."""
    if context.launch_configurations.get("launch-prefix"):
        return None
    return " ".join(filter(_works, wrappers)) or None


def _actions(spec: NodeSpec, plan: Plan, context: LaunchContext) -> list[Action]:
    node = Node(
        package=PACKAGE,
        executable=spec.executable,
        name=spec.executable,
        exec_name=spec.executable,
        namespace=spec.namespace,
        parameters=[dict(spec.parameters)],
        ros_arguments=["--enclave", spec.name] if plan.enclaves else None,
        additional_env=dict(plan.environment),
        prefix=_prefix(context, _DIE_WITH_LAUNCH, _HOLD_CTRL_C),
        output="screen",
    )
    on_exit = OnProcessExit(target_action=node, on_exit=partial(_after, spec, plan))
    return [RegisterEventHandler(on_exit), node]


def _after(
    spec: NodeSpec, plan: Plan, event: ProcessExited, context: LaunchContext
) -> Sequence[Action]:
    """Any other death of a node is survived: without its fusion, a controller stops the car."""
    if context.is_shutdown:
        return []
    if event.returncode == REFUSED or (event.returncode and spec.ends_run):
        raise RuntimeError(f"{spec.name} has failed; its own message is above")
    if not spec.ends_run:
        return []
    if not plan.last_command:
        return [Shutdown(reason=f"{spec.executable} has ended")]
    command = [sys.executable, "-m", PACKAGE, *plan.last_command]
    return [ExecuteProcess(cmd=command, name="report", output="screen", on_exit=Shutdown())]


def _rviz(config: Path, environment: Mapping[str, str], context: LaunchContext) -> list[Action]:
    """RViz, and a transform that makes the markers' frame exist."""
    programs = {
        ("rviz2", "rviz2"): ["-d", str(config)],
        ("tf2_ros", "static_transform_publisher"): [
            *("--frame-id", MARKER_FRAME, "--child-frame-id", f"{MARKER_FRAME}_leader")
        ],
    }
    for package, executable in programs:
        try:
            ExecutableInPackage(executable, package).perform(context)
        except Exception:  # Each distribution has an error of its own for that.
            get_logger(PACKAGE).warning(f"rviz:=true, but {package} is not installed: no RViz")
            return []
    return [
        Node(
            package=package,
            executable=executable,
            exec_name=executable,
            arguments=arguments,
            parameters=[{"use_sim_time": True}],
            additional_env=dict(environment),
            prefix=_prefix(context, _DIE_WITH_LAUNCH),
        )
        for (package, executable), arguments in programs.items()
    ]
