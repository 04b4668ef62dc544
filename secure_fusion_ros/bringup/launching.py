"""A node graph as `launch` actions. Only the launch files import this."""

import sys
from collections.abc import Callable, Mapping, Sequence

from launch.action import Action
from launch.actions import (
    DeclareLaunchArgument,
    ExecuteProcess,
    OpaqueFunction,
    RegisterEventHandler,
    Shutdown,
)
from launch.event_handlers import OnProcessExit
from launch.events.process import ProcessExited
from launch.launch_context import LaunchContext
from launch.launch_description import LaunchDescription
from launch_ros.actions import Node

from secure_fusion_ros.bringup.graph import NodeSpec
from secure_fusion_ros.bringup.launch_plans import Argument, Plan
from secure_fusion_ros.common.files import PACKAGE


def describe(
    arguments: Mapping[str, Argument], make_plan: Callable[[Mapping[str, str]], Plan]
) -> LaunchDescription:
    def actions(context: LaunchContext) -> list[Action]:
        plan = make_plan({name: context.launch_configurations[name] for name in arguments})
        result = [action for spec in plan.graph for action in _actions(spec, plan)]
        if plan.rviz_config:
            rviz = ["-d", str(plan.rviz_config)]
            simulated = [{"use_sim_time": True}]
            result.append(
                Node(package="rviz2", executable="rviz2", arguments=rviz, parameters=simulated)
            )
        return result

    declarations = [
        DeclareLaunchArgument(name, default_value=default, description=meaning)
        for name, (default, meaning) in arguments.items()
    ]
    return LaunchDescription([*declarations, OpaqueFunction(function=actions)])


def _actions(spec: NodeSpec, plan: Plan) -> list[Action]:
    node = Node(
        package=PACKAGE,
        executable=spec.executable,
        name=spec.executable,
        namespace=spec.namespace,
        parameters=[dict(spec.parameters)],
        additional_env=dict(plan.environment),
        output="screen",
    )
    if not spec.ends_run:
        return [node]

    def end(event: ProcessExited, context: LaunchContext) -> Sequence[Action]:
        if context.is_shutdown:
            return []
        if event.returncode or not plan.last_command:
            return [Shutdown(reason=f"{spec.executable} has ended")]
        command = [sys.executable, "-m", PACKAGE, *plan.last_command]
        return [ExecuteProcess(cmd=command, name="report", output="screen", on_exit=Shutdown())]

    return [RegisterEventHandler(OnProcessExit(target_action=node, on_exit=end)), node]
