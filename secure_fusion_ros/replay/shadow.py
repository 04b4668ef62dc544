"""The controller beside a recorded drive: where would it have braked, and the driver did not?"""

import dataclasses
import math
from collections import Counter, deque
from collections.abc import Callable
from pathlib import Path
from typing import Any, TextIO

from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.cacc.controller import CaccController, Command
from secure_fusion_ros.cacc.modes import Mode
from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.common.events import (
    EMERGENCY,
    HARD,
    HARD_BRAKING,
    STOP,
    Episodes,
    Event,
    braking_cause,
)
from secure_fusion_ros.common.time import NEVER, SECOND, as_text, nanoseconds
from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.logs.moments import Moment
from secure_fusion_ros.parameters.ros_yaml import read_node_parameters, read_sections
from secure_fusion_ros.parameters.sharing import own_parameters
from secure_fusion_ros.report.envelope import Envelope
from secure_fusion_ros.report.view.frames import command_in_words
from secure_fusion_ros.safety.kinematics import MAX_SPEED, REST_SPEED

COMMANDS = "commands.csv"
DRIVER_BRAKES, WINDOW_NS = 1.0, 2 * SECOND
"""The driver brakes who loses this many m/s within a second, up to so long before or after."""
LONGEST_SILENCE_NS = 5 * SECOND
"""The rest of a longer pause in the log is skipped."""
MAX_LISTED = 500


def load_controller(path: Path, fusion: FusionConfig) -> CaccConfig:
    """`cacc_node`'s parameters in the file, as for a controller that is enabled and not in line."""
    if not fusion.odometry.topic:
        raise InputError(
            f"{path}: --shadow needs our own speed, and there is no odometry.topic; set it to the "
            "log's topic or column, which `inspect` lists"
        )
    is_there = any(name.endswith(("*", "/cacc_node")) for name in read_sections(path))
    values = read_node_parameters(path, "cacc_node") if is_there else {}
    try:
        config = CaccConfig.load(own_parameters(values, CaccConfig.names()))
        config.check_bounds(fusion.has_bounds)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    output = dataclasses.replace(config.command_output, input_topic="")
    return dataclasses.replace(config, enabled=True, command_output=output, follow=True)


class Shadow:
    """Writes `commands.csv`, and collects the events. Its memory does not grow with the log."""

    def __init__(self, config: CaccConfig, has_bounds: bool, file: TextIO) -> None:
        self.controller = CaccController(config, has_bounds, shadow=True)
        self._file, self._period = file, nanoseconds(1 / config.rate)
        file.write("time,mode,acceleration,speed,gap,proof,cause,cause_object\n")
        self._started = self._due = self._heard = NEVER
        self._driver = _Driver()
        self._suspects: deque[tuple[int, Event]] = deque()
        self._episodes = Episodes(self._note)
        self._events: list[Event] = []
        self._counts: Counter[str] = Counter()
        self._envelope = Envelope(2)
        self.latest = ""
        """The last command and its cause, for the player."""

    def watch(self, moment: Moment) -> None:
        now = self._heard = moment.time_ns
        if self._started == NEVER:
            self._started = now
        self._due = max(self._due, now)
        if moment.ego and abs(moment.ego.speed) <= MAX_SPEED:
            self._driver.add(moment.ego.speed, now)

    def run_until(self, end: int, control: Callable[[int], Command]) -> None:
        """Take the steps that are due before `end`."""
        while self._due < min(end, self._heard + LONGEST_SILENCE_NS) and self._started != NEVER:
            now, self._due = self._due, self._due + self._period
            self._add(control(now), now)
            self._judge(now - WINDOW_NS)

    def _add(self, command: Command, now: int) -> None:
        controller, time = self.controller, (now - self._started) / SECOND
        gap, speed = controller.inputs.round.gap, controller.own.speed
        wanted = 0.0 if command.mode is Mode.STANDBY else command.acceleration
        numbers = f"{wanted:.6g},{speed:.6g},{gap:.6g}"
        rule, object_id = controller.cause
        cells = as_text(now), command.mode.value, numbers, controller.proof, rule.value, object_id
        self._file.write(",".join(map(str, cells)) + "\n")
        is_sent = command.mode is not Mode.STANDBY
        self.latest = command_in_words(wanted if is_sent else None, controller.cause)
        self._envelope.add(time, [wanted, self._driver.acceleration])
        kind = {Mode.STOP: STOP, Mode.EMERGENCY: EMERGENCY}.get(command.mode, HARD_BRAKING)
        if kind != HARD_BRAKING or wanted <= -HARD:
            cause = braking_cause(controller.why(command), gap, speed)
            self._suspects.append((now, Event(time, kind, cause)))

    def _judge(self, until: int) -> None:
        while self._suspects and self._suspects[0][0] <= until:
            then, event = self._suspects.popleft()
            if self._driver.braked_at < then - WINDOW_NS:
                self._episodes.add(event)

    def _note(self, event: Event) -> None:
        self._counts[event.kind] += 1
        if len(self._events) < MAX_LISTED:
            self._events.append(event)

    def finish(self, log: Path) -> tuple[dict[str, Any], dict[str, Any]]:
        """Its part of the summary, and its curves."""
        if not self._driver.is_known:
            raise InputError(f"{log}: --shadow needs our own speed, and the odometry holds none")
        self._judge(-NEVER)
        self._episodes.finish()
        km, count = self._driver.distance / 1000, sum(self._counts.values())
        summary = {
            "km": km,
            "counts": dict(self._counts),
            "events_per_km": count / km if km else None,
            "events": [event._asdict() for event in self._events],
        }
        return summary, self._envelope.curves(["command", "driver"])


class _Driver:
    """What the recorded speed says that the driver did."""

    def __init__(self) -> None:
        self._speeds: deque[tuple[int, float]] = deque()
        self.distance, self.acceleration = 0.0, math.nan
        self.braked_at = NEVER
        """Or last held the car at rest."""

    @property
    def is_known(self) -> bool:
        return bool(self._speeds)

    def add(self, speed: float, now: int) -> None:
        speeds = self._speeds
        if speeds and now - speeds[-1][0] <= LONGEST_SILENCE_NS:
            self.distance += abs(speed + speeds[-1][1]) / 2 * (now - speeds[-1][0]) / SECOND
        speeds.append((now, speed))
        while len(speeds) > 1 and now - speeds[1][0] >= SECOND:
            speeds.popleft()
        then, before = speeds[0]
        self.acceleration = (speed - before) / max((now - then) / SECOND, 1.0)
        if self.acceleration <= -DRIVER_BRAKES or speed < REST_SPEED:
            self.braked_at = now
