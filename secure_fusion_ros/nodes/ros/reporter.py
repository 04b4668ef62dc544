"""Findings to `/diagnostics` and to the log."""

import time
from collections.abc import Callable, Sequence

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node

from secure_fusion_ros.common.diagnosis import Finding, Level
from secure_fusion_ros.nodes.ros.messages import set_time
from secure_fusion_ros.nodes.ros.ports import Ports
from secure_fusion_ros.nodes.ros.topics import DIAGNOSTICS

LOOK_PERIOD, REPEAT_PERIOD = 0.2, 1.0
"""In s. Changes are reported as they are seen; the monitors expect a repeat every second."""
CLOCK_PATIENCE = TYPES_PERIOD = 2.0
OVER_BUDGET = "it is over its budget, and is ignored"
NO_CLOCK = "use_sim_time is true, but nothing publishes /clock: this node's time stands still"


class Reporter:
    def __init__(
        self, node: Node, ports: Ports, diagnose: Callable[[int], Sequence[Finding]]
    ) -> None:
        self._node, self._ports, self._diagnose = node, ports, diagnose
        self._name = node.get_fully_qualified_name().lstrip("/")
        self._send = ports.publisher(DiagnosticArray, DIAGNOSTICS)
        self._states: dict[str, tuple[Level, str]] = {}
        self._started = self._sent = self._types_checked = time.monotonic()
        self._wrong_types: list[str] = []
        ports.every(LOOK_PERIOD, self._look, steady=True)

    def _look(self, now: int) -> None:
        wall = time.monotonic()
        refused = {
            budget.name: Finding(budget.name, Level.ERROR, OVER_BUDGET, {}, f": {excess}")
            for budget in self._ports.budgets
            if (excess := budget.excess(now))
        }
        findings = [each for each in self._diagnose(now) if each.name not in refused]
        findings += refused.values()
        if wall - self._types_checked > TYPES_PERIOD:
            self._types_checked, self._wrong_types = wall, self._ports.wrong_types()
        if self._wrong_types:
            findings.append(Finding("topics", Level.ERROR, "; ".join(self._wrong_types), {}))
        waiting = self._node.get_clock().now().nanoseconds == 0
        if (
            waiting
            and wall - self._started > CLOCK_PATIENCE
            and not self._node.count_publishers("/clock")
        ):
            findings.append(Finding("clock", Level.WARN, NO_CLOCK, {}))
        changes = [f for f in findings if self._states.get(f.name) != (f.level, f.message)]
        for finding in changes:
            self._log(finding)
        self._states = {finding.name: (finding.level, finding.message) for finding in findings}
        if findings and (changes or wall - self._sent > REPEAT_PERIOD - LOOK_PERIOD / 2):
            self._sent = wall
            array = DiagnosticArray(status=[self._status(finding) for finding in findings])
            set_time(array.header.stamp, max(self._ports.stamp(now), 0))
            self._send(array)

    def _log(self, finding: Finding) -> None:
        text, logger = f"{finding.name}: {finding.message}{finding.detail}", self._node.get_logger()
        if finding.level is Level.ERROR:  # rclpy allows one severity for each line of code.
            logger.error(text)
        elif finding.level is Level.WARN:
            logger.warning(text)
        elif finding.name in self._states or finding.message != "ok":
            logger.info(text)

    def _status(self, finding: Finding) -> DiagnosticStatus:
        return DiagnosticStatus(
            level=bytes([finding.level]),
            name=f"{self._name}: {finding.name}",
            message=finding.message + finding.detail,
            hardware_id=self._name,
            values=[
                KeyValue(key=key, value=f"{value:.3f}" if isinstance(value, float) else str(value))
                for key, value in finding.values.items()
            ],
        )
