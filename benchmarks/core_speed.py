"""The core beside plain alternatives. Each time is the best of several interleaved turns."""

import random
import time
from collections.abc import Callable
from functools import partial
from itertools import combinations
from math import cos, sin
from types import SimpleNamespace

import numpy as np

from secure_fusion_ros import FusionConfig, Reading, SecureFusion, subset_fusion
from secure_fusion_ros.cli.terminal import print_table
from secure_fusion_ros.evaluation.offline import simulate
from secure_fusion_ros.fusion.config import Method
from secure_fusion_ros.fusion.inputs.config import SensorConfig
from secure_fusion_ros.fusion.inputs.path import OwnPath
from secure_fusion_ros.fusion.inputs.reader import SensorReader
from secure_fusion_ros.parameters.inputs import EgoMotion, OdometryInput
from secure_fusion_ros.sim.scenario_file import load_scenario


def race(*contenders: Callable[[], object], turns: int = 5) -> list[float]:
    best = [float("inf")] * len(contenders)
    for _ in range(turns):
        for index, contender in enumerate(contenders):
            start = time.perf_counter()
            contender()
            best[index] = min(best[index], time.perf_counter() - start)
    return best


def enumerate_subsets(readings: list[float], max_attacked: int) -> float:
    size, best = len(readings) - max_attacked, (float("inf"), 0.0)
    for subset in combinations(readings, size):
        mean = sum(subset) / size
        best = min(best, (max(max(subset) - mean, mean - min(subset)), mean))
    return best[1]


def samples(count: int, attack_sigma: float, number: int) -> list[list[float]]:
    """Honest sensors within 0.3 m, and q that add Gaussian errors."""
    rng = random.Random(0)
    return [
        [
            20 + rng.uniform(-0.3, 0.3) + rng.gauss(0, attack_sigma) * (i < (count - 1) // 2)
            for i in range(count)
        ]
        for _ in range(number)
    ]


def subset_against_enumeration() -> None:
    for title, sigma in [("7 liars", 5.0), ("no liar, the harder case", 0.0)]:
        data = samples(15, sigma, 30)
        plain, ours = (
            partial(lambda fuse, data: [fuse(readings, 7) for readings in data], fuse, data)
            for fuse in (enumerate_subsets, lambda *given: subset_fusion(*given).estimate)
        )
        assert np.allclose(plain(), ours())
        slow, fast = race(plain, ours)
        print(f"subset fusion, N = 15, q = 7, {title}: {slow / fast:.0f} times plain enumeration")


def growth_with_sensors() -> None:
    def run(count: int, method: Method, data: list[list[float]]) -> None:
        names = [f"s{i}" for i in range(count)]
        bounds = {f"{name}.noise_bound": 0.3 for name in names}
        fusion = SecureFusion(FusionConfig.load({"sensors": names, "method": method, **bounds}))
        for step, readings in enumerate(data, start=1):
            now = step * 10**7
            for sensor, distance in enumerate(readings):
                fusion.add(Reading(sensor, now, distance), now)
            fusion.poll(now)

    rows = []
    for count in (3, 5, 9, 15, 19):
        data = samples(count, 5.0, 1000)
        times = race(*(partial(run, count, method, data) for method in Method), turns=3)
        rows.append([count, *(f"{1e6 * seconds / len(data):.0f}" for seconds in times)])
    print("\nmicroseconds for one round through the whole fusion, with q liars")
    print_table(["N", *(method.value for method in Method)], rows)


def cloud_against_numpy() -> None:
    rng = np.random.default_rng(0)
    points = rng.uniform([-60, -60, -2, 0], [60, 60, 4, 1], (100_000, 4)).astype(np.float32)
    fields = [SimpleNamespace(name=name, offset=4 * i, datatype=7) for i, name in enumerate("xyz")]
    layout = {"height": 1, "width": len(points), "point_step": 16, "row_step": points.nbytes}
    cloud = SimpleNamespace(fields=fields, is_bigendian=False, data=points.tobytes(), **layout)
    mount = {"x": 1.0, "y": 0.2, "yaw": 0.1, "pitch": 0.02}
    reader = in_a_bend(type="point_cloud", min_returns=1, mount=mount)

    def bare() -> float:
        x, y, z, _ = np.frombuffer(cloud.data, np.float32).reshape(-1, 4).T
        x, z = x * cos(0.02) + z * sin(0.02), z * cos(0.02) - x * sin(0.02)
        x, y = x * cos(0.1) - y * sin(0.1) + 1.0, x * sin(0.1) + y * cos(0.1) + 0.2
        beside = np.abs(y - (x * x + y * y) / 600)
        return x[(x > 0) & (x <= 200) & (beside <= 1) & (z >= -0.5) & (z <= 2)].min()

    assert np.isclose(reader.read(cloud, 0).distance, bare(), atol=1e-4)
    plain, ours = race(bare, partial(reader.read, cloud, 0), turns=200)
    print(
        f"\na cloud of 100,000 points, with a mount and a bend: {ours / plain:.2f} times bare NumPy"
    )


def in_a_bend(**settings: object) -> SensorReader:
    path = OwnPath(OdometryInput(topic="odom"))
    path.add(EgoMotion(30.0, 0.1), 0)
    return SensorReader(0, SensorConfig.load(settings), path)


def list_against_numpy() -> None:
    points = np.random.default_rng(0).uniform([0, -30], [150, 30], (100, 2)).tolist()
    size = SimpleNamespace(x=4.0)
    tracks = [SimpleNamespace(position=SimpleNamespace(x=x, y=y), size=size) for x, y in points]
    reader, message = (
        in_a_bend(type="objects", mount={"x": 1.0, "yaw": 0.1}),
        SimpleNamespace(tracks=tracks),
    )

    def bare() -> float:
        x, y, length = np.array([(t.position.x, t.position.y, t.size.x) for t in tracks]).T
        x, y = x * cos(0.1) - y * sin(0.1) + 1.0, x * sin(0.1) + y * cos(0.1)
        x -= length / 2
        return x[(x > 0) & (np.abs(y - (x * x + y * y) / 600) <= 1.5)].min()

    assert np.isclose(reader.read(message, 0).nearest(1 / 300, 1.5).x, bare())
    plain, ours = race(bare, partial(reader.read, message, 0), turns=2000)
    print(f"a list of 100 objects, with a mount and a bend: {ours / plain:.2f} times bare NumPy\n")


def simulator() -> None:
    rows = []
    for name in ("paper", "highway"):
        for cars in (5, 20, 50):
            scenario = load_scenario(name, ["rate=100", "duration=10", f"vehicles={cars}"])
            (seconds,) = race(partial(simulate, scenario), turns=5 if cars == 5 else 2)
            rows.append(
                [name, cars, f"{10 / seconds:.1f}", f"{1e6 * seconds / cars / scenario.steps:.0f}"]
            )
    print_table(
        ["scenario at 100 Hz", "cars", "times real time", "microseconds a car and step"], rows
    )


if __name__ == "__main__":
    subset_against_enumeration()
    growth_with_sensors()
    cloud_against_numpy()
    list_against_numpy()
    simulator()
