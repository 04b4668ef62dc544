"""`platoon_sim_node`: the vehicles, their sensors and their radio. It owns `/clock`."""

import json
import shutil
import time
from pathlib import Path
from typing import Any

from rclpy.node import Node
from rosgraph_msgs.msg import Clock
from std_msgs.msg import String
from visualization_msgs.msg import MarkerArray

from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.common.files import new_results_folder
from secure_fusion_ros.nodes.ros import topics
from secure_fusion_ros.nodes.ros.messages import set_time
from secure_fusion_ros.nodes.ros.options import SimOptions
from secure_fusion_ros.nodes.ros.parameters import NodeParameters
from secure_fusion_ros.nodes.ros.process import Spinner, run_node
from secure_fusion_ros.nodes.simulation.answers import Answers
from secure_fusion_ros.nodes.simulation.changes import Changes
from secure_fusion_ros.nodes.simulation.conductor import Conductor
from secure_fusion_ros.nodes.simulation.lockstep import prefer_throughput
from secure_fusion_ros.nodes.simulation.markers import platoon_markers
from secure_fusion_ros.nodes.simulation.sensing import Sensing
from secure_fusion_ros.sim.output.drive import DriveWriter
from secure_fusion_ros.sim.output.folder import Writer, open_writer, results_folder, write_results
from secure_fusion_ros.sim.run import Run, started
from secure_fusion_ros.sim.scenario_file import load_scenario
from secure_fusion_ros.sim.scoring.summary import summarise

MARKER_RATE = 10
CHECK_PERIOD = 0.1


class PlatoonSimNode(Node):
    def __init__(self) -> None:
        super().__init__("platoon_sim_node")
        self._options = options = NodeParameters(self, [SimOptions]).get(SimOptions)
        self._scenario = scenario = load_scenario(options.scenario, options.overrides)
        path = Path(options.out) if options.out else new_results_folder(scenario.name)
        self._results = results_folder(
            path, options.scenario, scenario, options.overwrite, options.record
        )
        prefer_throughput()
        self._time = 0.0
        self._lost: list[str] = []
        self._changes = Changes(self, scenario.followers, lambda: self._time)
        self._clock_publisher = self.create_publisher(Clock, "/clock", 10)
        self._markers = self.create_publisher(MarkerArray, "markers", 1)

    def run(self, spinner: Spinner) -> None:
        """Simulate to the end, or until a signal, and write the results."""
        scenario = self._scenario
        with self._results.draft() as draft:
            with (
                started(scenario) as run,
                open_writer(draft, scenario, self._options.record) as writer,
            ):
                self._connect(run)
                wall_time = self._drive(spinner, run, writer)
            if wall_time is None:
                shutil.rmtree(draft)
                return
            summary = summarise(run) | {"wall_time": wall_time} | self._disturbances()
            write_results(draft, scenario, writer, summary)
        folder = self._results.path
        self.get_logger().info(f"{summary['collisions']} collisions; results in {folder}")

    def _disturbances(self) -> dict[str, Any]:
        found: dict[str, Any] = {"lost_nodes": self._lost}
        if changes := self._changes.all:
            found["changes"] = changes
            if any(change["node"] == "fusion_node" for change in changes):
                found["error_bound"] = None
        return found

    def _connect(self, run: Run) -> None:
        scenario, followers = self._scenario, self._scenario.followers
        self._conductors = [Conductor(self, each.namespace, self._announce) for each in followers]
        self._vehicles = [
            (
                Sensing(self, scenario, each, conductor.sent),
                Answers(self, scenario, each, seen, conductor.sent),
            )
            for each, seen, conductor in zip(followers, run.observed, self._conductors, strict=True)
        ]
        self._scenes = [
            self.create_publisher(String, f"{each.namespace}/{topics.SCENE}", 1)
            for each in followers
            if scenario.is_traffic
        ]

    def _drive(self, spinner: Spinner, run: Run, writer: Writer) -> float | None:
        """Gives the wall time in s, or `None` if a signal came before the first step."""
        scenario, options = self._scenario, self._options
        if not self._step(spinner, run, writer, options.start_timeout):
            return None
        began = reported = time.monotonic()
        while scenario.settings.endless or not run.is_over:
            run.advance()
            self._time = run.world.time
            due = began + self._time / options.speed if options.speed else began
            while not spinner.stopping and (early := due - time.monotonic()) > 0:
                spinner.spin_once(early)
            if not self._step(spinner, run, writer, options.step_timeout):
                break
            if time.monotonic() - reported >= options.progress_period:
                reported = time.monotonic()
                share = "" if scenario.settings.endless else f", {run.share_done:.1%} of the run"
                print(f"simulated {self._time:.2f} s{share}", flush=True)
        return time.monotonic() - began

    def _step(self, spinner: Spinner, run: Run, writer: Writer, timeout: float) -> bool:
        """One step of all vehicles; false if a signal cut it short."""
        world, clock = run.world, Clock()
        set_time(clock.clock, world.now)
        self._clock_publisher.publish(clock)
        parts = zip(self._vehicles, self._conductors, world.cars, run.sense(), strict=True)
        for (sensing, answers), conductor, car, sensed in parts:
            answers.clear()
            conductor.reset()
            sensing.publish(sensed, car.gap, world.now)
            conductor.begin(world.now)
        if not self._await_answers(spinner, timeout):
            return False
        for conductor in self._conductors:
            conductor.refuse_strangers()
        run.score()
        writer.add(run)
        self._show(run, writer)
        return True

    def _show(self, run: Run, writer: Writer) -> None:
        every = max(1, round(self._scenario.settings.rate / MARKER_RATE))
        if run.world.step % every == 0 and self._markers.get_subscription_count():
            self._markers.publish(platoon_markers(run.world, run.observed))
        scenes = writer.pictures.new_scenes if isinstance(writer, DriveWriter) else ()
        for publisher, scene in zip(self._scenes, scenes, strict=False):
            if publisher.get_subscription_count():
                publisher.publish(String(data=json.dumps(scene)))

    def _await_answers(self, spinner: Spinner, timeout: float) -> bool:
        conductors = self._conductors
        next_check = time.monotonic() + CHECK_PERIOD
        for conductor in conductors:
            while not conductor.done and not spinner.stopping:
                spinner.spin_once()
                if time.monotonic() > next_check:
                    next_check += CHECK_PERIOD
                    for other in conductors:
                        other.check(timeout)
        return not spinner.stopping

    def _announce(self, name: str, present: bool) -> None:
        if self._time == 0.0:
            raise InputError(f"{name} did not answer within start_timeout; is it running?")
        if present:
            self.get_logger().info(f"{name} is back")
        else:
            self.get_logger().warning(f"{name} does not answer; going on without it")
            self._lost += [name] if name not in self._lost else []


def main() -> None:
    run_node(PlatoonSimNode, PlatoonSimNode.run)


if __name__ == "__main__":
    main()
