"""The other cars from SUMO, which runs in this process and one of its steps ahead of us."""

import tempfile
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from secure_fusion_ros.common.optional import require_extra
from secure_fusion_ros.sim.car import STEERING_TIME
from secure_fusion_ros.sim.scenario import Scenario
from secure_fusion_ros.sim.traffic.bodies import Body, Surroundings
from secure_fusion_ros.sim.traffic.config import Driver
from secure_fusion_ros.sim.traffic.network import Network
from secure_fusion_ros.sim.traffic.population import Population, parked_cars

STEP = 0.1
"""In s."""
_OPTIONS = f"""
    --step-length {STEP} --step-method.ballistic --lateral-resolution 0.9 --collision.action none
    --time-to-teleport -1 --max-depart-delay 0 --no-warnings --no-step-log --xml-validation never
"""
_ONE_AT_A_TIME = threading.Lock()
"""A process has one SUMO, and a Dask worker may have many threads."""


def require_sumo(scenario: Scenario) -> None:
    if scenario.settings.traffic.spacing:
        require_extra(f"{scenario.name}: traffic from SUMO", "libsumo", "traffic")


@contextmanager
def running_sumo(scenario: Scenario, rears: Sequence[float]) -> Iterator["SumoTraffic"]:
    """`rears` are those of our vehicles, at the start."""
    require_sumo(scenario)
    import libsumo

    network = Network(scenario)
    with _ONE_AT_A_TIME:
        with tempfile.TemporaryDirectory() as folder:
            net, types = Path(folder, "road.net.xml"), Path(folder, "types.xml")
            net.write_bytes(network.net_file())
            types.write_bytes(network.types_file())
            files = ["--net-file", str(net), "--additional-files", str(types)]
            seed = str(scenario.settings.seed % 2**31)
            libsumo.start(["sumo", *files, "--seed", seed, *_OPTIONS.split()])
        try:
            yield SumoTraffic(libsumo, network, scenario, rears)
        except libsumo.TraCIException as error:  # It cannot travel between processes.
            raise RuntimeError(f"SUMO: {error}") from None
        finally:
            libsumo.close()


class SumoTraffic:
    def __init__(
        self, sumo: Any, network: Network, scenario: Scenario, rears: Sequence[float]
    ) -> None:
        self.sumo, self._network, self._seed = sumo, network, scenario.settings.seed
        self._drives_ours = network.traffic.driver is Driver.SUMO
        self._population = Population(sumo, network, scenario.settings, rears)
        if not self._drives_ours:
            for follower in scenario.followers:
                sumo.vehicle.setSpeedMode(follower.name, 0)  # No safe speed, and no limits.
        self._steps = 0
        self._before: dict[str, Body] = {}
        self._after = self._read(0.0)
        self._parked: list[Body] = []

    def at(self, time: float, ours: Sequence[Body]) -> Surroundings:
        while time >= self._steps * STEP:
            self._step(time, ours)
        share = time / STEP - (self._steps - 1)
        bodies = {
            name: _between(before, after, share)
            for name, after in self._after.items()
            if (before := self._before.get(name))
        }
        copies = [bodies.pop(each.name) for each in ours]
        steer_to = [each.left + STEERING_TIME * each.side_speed for each in copies]
        others = [*bodies.values(), *self._parked]
        return Surroundings(others, steer_to, copies if self._drives_ours else ())

    def _step(self, time: float, ours: Sequence[Body]) -> None:
        self._steps += 1
        for body in () if self._drives_ours else ours:
            # Its copy of our car takes our speed, and makes up for any distance between the two.
            ahead = (self._steps - 1) * STEP - time
            lag = body.rear + body.speed * ahead - self._after[body.name].rear
            self.sumo.vehicle.setSpeed(body.name, max(body.speed + lag, 0.0))
        self._population.keep_up(self._after, time)
        self.sumo.simulationStep()
        head, tail = ours[0].front, ours[-1].front
        self._before, self._after = self._after, self._read((head + tail) / 2)
        self._parked = parked_cars(self._network, self._seed, tail, head)

    def _read(self, near: float) -> dict[str, Body]:
        cars, ring, bodies = self.sumo.vehicle, self._network.length, {}
        for name in cars.getIDList():
            (front, left), car = cars.getPosition(name), self._population.cars[name]
            front += round((near - front) / ring) * ring
            rear, sign = (front, -1) if car.is_oncoming else (front - car.length, 1)
            bodies[name] = Body(name, rear, left, car.length, car.width, sign * cars.getSpeed(name))
        return bodies


def _between(before: Body, after: Body, share: float) -> Body:
    gained, side = after.speed - before.speed, after.left - before.left
    return Body(
        after.name,
        before.rear + share * (after.rear - before.rear),
        before.left + share * side,
        after.length,
        after.width,
        before.speed + share * gained,
        side / STEP,
        gained / STEP,
    )
