"""Random runs within the assumptions, with sensors that list objects.

In `list_campaign`, each seed gives our car and a lead for 14 s, with `safety: proven` and no V2V.

- Sensors: 3 or 5, of which the first may give only a range. They have bounds of 0.1 to 2 m, 10 to
  20 Hz, up to 100 ms of latency, spans of 80 to 200 m and views of 0.8 to 2 rad. In some runs also:
  rates, no widths, clutter, slow noise, and up to 30 % of the objects missed for under 0.3 s.
- An attack on q sensors, once all have been heard: `erratic` in half of the runs, and else any but
  `majority`, on the lead or on all objects.
- The road is straight, or a bend of 300 to 1,500 m. A neighbour drives beside us in half of the
  runs.
- The lead is 0.6 to 2.5 m wide and up to 0.9 m off our middle. At 5 to 28 m/s, it brakes to rest at
  1 to 8 m/s²; or it stands.
- In some runs, up to 30 % of the fusion's messages are lost, and they are up to 0.2 s late.
"""

from secure_fusion_ros.evaluation.draws import ATTACKS, METHODS, Draw
from secure_fusion_ros.evaluation.run import Run

ALL_HEARD = 0.6
"""Seconds by which every sensor has reported for longer than it can miss an object."""


def list_run(sweep: str, seed: int) -> Run:
    """The run with this seed."""
    draw = Draw(f"list campaign {seed}")
    speed, count = draw.between(5, 28), draw.choice([3, 3, 3, 5])
    sensors = ", ".join(f"s{index}: {{{_sensor(draw, index)}}}" for index in range(count))
    settings = [
        "duration=14",
        f"initial_speed={speed}",
        f"controller.set_speed={speed}",
        f"controller.acc_headway={draw.between(0.6, 1.5)}",
        f"vehicle.odometry_scale={round(draw.uniform(0.99, 1.01), 3)}",
        f"sensors={{{sensors}}}",
        f"cars.lead={{{_lead(draw, speed)}}}",
    ]
    if draw.random() < 0.4:
        settings.append(f"road.bends=[[0, {draw.choice([-1, 1]) * draw.between(300, 1500)}]]")
    if draw.random() < 0.5:
        settings.append(f"cars.neighbour={{gap: {draw.between(0, 60)}, lane: 1, speed: {speed}}}")
    if draw.random() < 0.2:
        loss, jitter = draw.choice([0, 0.05, 0.3]), draw.choice([0, 0.05, 0.2])
        settings.append(f"transport={{loss: {loss}, jitter: {jitter}}}")
    start, liars = draw.between(ALL_HEARD, 6), count // 2
    attack = f"erratic:magnitude={draw.between(0.1, 1.5)},start={start},count={liars}"
    if draw.random() < 0.5:
        victims = draw.choice(["lead", "all"])
        more = {"count": liars, "moving": "true", "dwell": 100, "objects": victims}
        attack = draw.attack(draw.choice(ATTACKS), start, **more)
    return Run(sweep, "lanes", "", draw.choice(METHODS), attack, "", seed, tuple(settings))


def _sensor(draw: Draw, index: int) -> str:
    values: dict[str, object] = {
        "noise": draw.choice([0.1, 0.3, 0.6, 2.0]),
        "rate": draw.choice([10, 14, 20]),
        "latency": draw.between(0, 0.1),
        "max_range": draw.between(80, 200),
        "correlation_time": draw.choice([0, 0, 1]),
        "miss_probability": draw.choice([0, 0.02, 0.3]),
        "miss_time": 0.3,
    }
    if draw.random() < 0.4:
        values["rate_noise"] = draw.between(0.1, 0.5)
    if index > 0 or draw.random() < 0.7:
        values |= {
            "objects": "true",
            "field_of_view": draw.between(0.8, 2),
            "sideways_noise": draw.between(0.05, 0.4),
            "bearing_noise": draw.choice([0, 0.003]),
            "widths": draw.choice(["true", "true", "false"]),
            "clutter": draw.choice([0, 0, 0, 1]),
        }
    return ", ".join(f"{name}: {value}" for name, value in values.items())


def _lead(draw: Draw, speed: float) -> str:
    shape = f"width: {draw.choice([0.6, 1.8, 2.5])}, offset: {draw.between(-0.9, 0.9)}"
    if draw.random() < 0.3:
        return f"{shape}, gap: {15 + 2 * speed + speed**2 / (2 * draw.uniform(2, 6)):.1f}, speed: 0"
    time = draw.between(5, 8)
    speeds = f"[[{time}, {speed}], [{time + speed / draw.uniform(1, 7.99):.2f}, 0]]"
    return f"{shape}, gap: {8 + draw.uniform(1.8, 2.5) * speed:.1f}, speeds: {speeds}"
