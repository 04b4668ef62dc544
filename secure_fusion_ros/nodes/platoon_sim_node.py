"""`platoon_sim_node`: the vehicles, their sensors and their radio. It owns `/clock`."""

import shutil
import time
from contextlib import ExitStack
from pathlib import Path

from rclpy.node import Node
from rosgraph_msgs.msg import Clock
from visualization_msgs.msg import MarkerArray

from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.common.files import new_results_folder
from secure_fusion_ros.common.manifest import BAG
from secure_fusion_ros.common.time import SECOND
from secure_fusion_ros.nodes.ros.messages import set_time
from secure_fusion_ros.nodes.ros.options import SimOptions
from secure_fusion_ros.nodes.ros.parameters import NodeParameters
from secure_fusion_ros.nodes.ros.process import Spinner, run_node
from secure_fusion_ros.nodes.simulation.changes import Changes
from secure_fusion_ros.nodes.simulation.conductor import Conductor
from secure_fusion_ros.nodes.simulation.lockstep import prefer_throughput
from secure_fusion_ros.nodes.simulation.markers import platoon_markers
from secure_fusion_ros.nodes.simulation.vehicle import SimVehicle
from secure_fusion_ros.sim.recording import Bag, record
from secure_fusion_ros.sim.results import platoon_folder, write_results
from secure_fusion_ros.sim.scenario_file import load_scenario
from secure_fusion_ros.sim.totals import Totals
from secure_fusion_ros.sim.trace import Trace
from secure_fusion_ros.sim.world import World

MARKER_RATE = 10
CHECK_PERIOD = 0.1


class PlatoonSimNode(Node):
    def __init__(self) -> None:
        super().__init__("platoon_sim_node")
        self._options = options = NodeParameters(self, [SimOptions]).get(SimOptions)
        self._scenario = scenario = load_scenario(options.scenario, options.overrides)
        path = Path(options.out) if options.out else new_results_folder(scenario.name)
        self._results = platoon_folder(
            path, options.scenario, scenario, options.overwrite, options.record
        )
        prefer_throughput()
        self._world, self._trace = World(scenario), Trace(scenario)
        self._totals = Totals(scenario, self._trace)
        self._lost: list[str] = []
        self._vehicles = [
            SimVehicle(self, follower, seen, Conductor(self, follower.namespace, self._announce))
            for follower, seen in zip(scenario.followers, self._trace.observed, strict=True)
        ]
        self._changes = Changes(self, scenario.followers, lambda: self._world.now / SECOND)
        self._clock_publisher = self.create_publisher(Clock, "/clock", 10)
        self._markers = self.create_publisher(MarkerArray, "markers", 1)

    def run(self, spinner: Spinner) -> None:
        """Simulate to the end, or until a signal, and write the results."""
        with self._results.draft() as draft:
            wall_time = self._drive(spinner, draft)
            if wall_time is None:
                shutil.rmtree(draft)
                return
            series, summary = self._trace.series(), self._totals.finish()
            if self._scenario.settings.endless:
                summary["complete"] = True
            summary |= {"wall_time": wall_time, "lost_nodes": self._lost}
            if changes := self._changes.all:
                summary |= {"changes": changes, "by_our_rules": None}
                if any(change["node"] == "fusion_node" for change in changes):
                    summary["error_bound"] = None
            write_results(draft, self._scenario, series, summary)
        folder = self._results.path
        self.get_logger().info(f"{summary['collisions']} collisions; results in {folder}")

    def _drive(self, spinner: Spinner, draft: Path) -> float | None:
        """Gives the wall time in s, or `None` if a signal came before the first step."""
        scenario, world, options = self._scenario, self._world, self._options
        with ExitStack() as stack:
            bag = None
            if options.record:
                from secure_fusion_ros.logs.bags.writer import BagWriter

                bag = stack.enter_context(BagWriter(draft / BAG))
            if not self._step(spinner, bag, options.start_timeout):
                return None
            started = reported = time.monotonic()
            while scenario.settings.endless or not world.finished:
                if world.step % scenario.steps == 0:
                    self._totals.keep_last(scenario.steps)
                due = started + world.now / SECOND / options.speed if options.speed else started
                while not spinner.stopping and (early := due - time.monotonic()) > 0:
                    spinner.spin_once(early)
                if not self._step(spinner, bag, options.step_timeout):
                    break
                if time.monotonic() - reported >= options.progress_period:
                    reported = time.monotonic()
                    end = "" if scenario.settings.endless else f" of {scenario.duration:g}"
                    print(f"simulated {world.now / SECOND:.2f}{end} s", flush=True)
            return time.monotonic() - started

    def _step(self, spinner: Spinner, bag: Bag | None, timeout: float) -> bool:
        """One step of all vehicles; false if a signal cut it short."""
        world, trace = self._world, self._trace
        clock = Clock()
        set_time(clock.clock, world.now)
        self._clock_publisher.publish(clock)
        sensing = []
        for vehicle, car in zip(self._vehicles, world.cars, strict=True):
            sensed = car.sense(world.now)
            vehicle.begin(sensed, car.gap, world.now)
            sensing.append(sensed)
        if not self._await_answers(spinner, timeout):
            return False

        for vehicle in self._vehicles:
            vehicle.conductor.refuse_strangers()
        trace.add(world)
        if bag:
            parts = zip(self._scenario.followers, trace.observed, sensing, world.cars, strict=True)
            for follower, seen, sensed, car in parts:
                record(bag, follower, world.now, seen.readings, sensed, car.gap)
        every = max(1, round(self._scenario.settings.rate / MARKER_RATE))
        if world.step % every == 0 and self._markers.get_subscription_count():
            sensors = list(self._scenario.sensors)
            self._markers.publish(platoon_markers(world, trace.observed, sensors))
        world.advance([s.command for s in trace.observed], [s.packet for s in trace.observed])
        return True

    def _await_answers(self, spinner: Spinner, timeout: float) -> bool:
        conductors = [vehicle.conductor for vehicle in self._vehicles]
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
        if self._world.step == 0:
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
