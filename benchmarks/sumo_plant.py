"""An independent plant: SUMO moves the cars, while our fusion and controller drive them.

Beside them, on a second lane behind the same leader, SUMO's own CACC model drives with perfect
sensors and the same time gap. Needs the [sumo] extra.
"""

import argparse
import random
import tempfile
from collections import defaultdict
from pathlib import Path

import libsumo
import numpy as np

from secure_fusion_ros.cli.terminal import print_table
from secure_fusion_ros.evaluation.offline import OnBoard, make_fusion
from secure_fusion_ros.sim.link import Link
from secure_fusion_ros.sim.scenario import Scenario
from secure_fusion_ros.sim.scenario_file import load_scenario
from secure_fusion_ros.sim.sensors import Sensor
from secure_fusion_ros.sim.trace import Observed
from secure_fusion_ros.sim.world import Sensed

LENGTH, ROAD = 4.5, 100_000
NETWORK = f"""<net version="1.9">
<edge id="road" from="a" to="b">
<lane id="road_0" index="0" speed="60" length="{ROAD}" shape="0,0 {ROAD},0"/>
<lane id="road_1" index="1" speed="60" length="{ROAD}" shape="0,4 {ROAD},4"/>
</edge>
<junction id="a" type="dead_end" x="0" y="0" incLanes="" intLanes=""/>
<junction id="b" type="dead_end" x="{ROAD}" y="0" incLanes="road_0 road_1" intLanes=""/>
</net>"""
LANES = {"ours": 0, "sumo": 1}
cars = libsumo.vehicle


def routes(scenario: Scenario, speed: float) -> str:
    controller, model = scenario.followers[0].controller, scenario.settings.vehicle
    spacing = LENGTH + controller.standstill_distance + controller.headway * speed
    lines = [
        f'<vType id="car" carFollowModel="CACC" length="{LENGTH}" tau="{controller.headway}" '
        f'minGap="{controller.standstill_distance}" accel="{model.max_acceleration}" decel="3.5" '
        f'emergencyDecel="{model.max_deceleration}" maxSpeed="60" speedDev="0"/>',
        '<route id="on" edges="road"/>',
    ]
    lines += [
        f'<vehicle id="{name}{number}" type="car" route="on" depart="0" departLane="{lane}" '
        f'departPos="{1000 - number * spacing}" departSpeed="{speed}" insertionChecks="none"/>'
        for name, lane in LANES.items()
        for number in range(len(scenario.followers) + 1)
    ]
    return "<routes>" + "\n".join(lines) + "</routes>"


def gap_of(name: str, number: int) -> float:
    ahead, own = (cars.getLanePosition(f"{name}{n}") for n in (number - 1, number))
    return ahead - own - LENGTH


def start_sumo(scenario: Scenario, speed: float, dt: float) -> None:
    with tempfile.TemporaryDirectory() as folder:
        net, route = Path(folder, "road.net.xml"), Path(folder, "cars.rou.xml")
        net.write_text(NETWORK)
        route.write_text(routes(scenario, speed))
        options = f"--step-length {dt} --step-method.ballistic --collision.action none -W -X never"
        libsumo.start(["sumo", "-n", str(net), "-r", str(route), *options.split()])
        libsumo.simulationStep()
    for name in cars.getIDList():
        cars.setLaneChangeMode(name, 0)
        if name.startswith("ours") or name == "sumo0":
            cars.setSpeedMode(name, 0)  # No help from SUMO's safe speeds.


def drive(scenario: Scenario) -> dict[tuple[str, int], list[tuple[float, float]]]:
    """Each car's gap and acceleration in every step."""
    dt, trace = 1 / scenario.settings.rate, scenario.speed_trace
    speeds = np.interp(np.arange(scenario.steps + 1) * dt, trace.times, trace.speeds).tolist()
    start_sumo(scenario, speeds[0], dt)
    rng, flags = random.Random(0), [False] * len(scenario.sensors)
    ours = [
        (
            OnBoard(follower, make_fusion(scenario, follower.fusion), seen),
            [Sensor(i, model, rng) for i, model in enumerate(scenario.sensors.values())],
            Link(scenario.settings.v2v, rng),
            seen,
        )
        for follower in scenario.followers
        for seen in [Observed(flags, flags)]
    ]
    samples = defaultdict(list)
    for step in range(scenario.steps):
        now, command = step * scenario.step_ns, (speeds[step + 1] - speeds[step]) / dt
        packet = (command, cars.getAcceleration("ours0"), cars.getSpeed("ours0"))
        for name in LANES:
            cars.setSpeed(f"{name}0", speeds[step + 1])
            for number in range(len(ours) + 1):
                gap = gap_of(name, number) if number else np.nan
                samples[name, number].append((gap, cars.getAcceleration(f"{name}{number}")))
        for number, (on_board, sensors, link, seen) in enumerate(ours, start=1):
            car, gap = f"ours{number}", gap_of("ours", number)
            speed, readings = cars.getSpeed(car), [sensor.read(gap, now) for sensor in sensors]
            rate = cars.getSpeed(f"ours{number - 1}") - speed
            sensed = Sensed(readings, rate, speed, cars.getAcceleration(car), link.receive(now))
            for stage in (on_board.attack, on_board.fuse, on_board.control):
                stage(sensed, now)
            link.send(packet, now)
            packet = seen.packet
            cars.setSpeed(car, max(speed + (seen.command or 0.0) * dt, 0.0))
        libsumo.simulationStep()
    libsumo.close()
    return samples


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--leader", metavar="CSV", help="default: that of the highway scenario")
    leader = parser.parse_args().leader
    samples = drive(load_scenario("highway", [f"leader={leader}"] if leader else []))
    rows = []
    for (name, number), values in sorted(samples.items()):
        gaps, accelerations = np.array(values).T
        rms = np.sqrt(np.mean(accelerations**2))
        rows.append(
            [
                name,
                number,
                f"{gaps.min():.2f}" if number else "-",
                f"{rms:.3f}",
                f"{-accelerations.min():.1f}",
            ]
        )
    print_table(
        ["driver", "car", "least gap, m", "RMS accel., m/s²", "hardest braking, m/s²"], rows
    )


if __name__ == "__main__":
    main()
