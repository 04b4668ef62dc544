"""The core beside plain alternatives. Each time is the best of several interleaved turns."""

import random
import time
from collections.abc import Callable
from functools import partial
from itertools import combinations
from types import SimpleNamespace

import numpy as np

from secure_fusion_ros import FusionConfig, Reading, SecureFusion, subset_fusion
from secure_fusion_ros.cli.terminal import print_table
from secure_fusion_ros.evaluation.offline import simulate
from secure_fusion_ros.fusion.config import InputType, Method, SensorConfig
from secure_fusion_ros.fusion.inputs.extraction import extractor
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
    extract = extractor(SensorConfig(type=InputType.POINT_CLOUD, min_returns=1))

    def bare() -> float:
        x, y, z, _ = np.frombuffer(cloud.data, np.float32).reshape(-1, 4).T
        return x[(x > 0) & (x <= 200) & (y >= -1) & (y <= 1) & (z >= -0.5) & (z <= 2)].min()

    assert extract(cloud)[0] == bare()
    plain, ours = race(bare, partial(extract, cloud), turns=200)
    print(f"\na cloud of 100,000 points: {ours / plain:.2f} times the time of a bare box filter\n")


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
    simulator()
