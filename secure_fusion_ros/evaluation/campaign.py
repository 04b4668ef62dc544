"""Random runs within the assumptions: at most q sensors lie, and V2V fails in any way.

In `campaign`, each seed gives two followers for 16 s, with `safety: proven` and default fusion
parameters.

- Sensors: those of `road`; or 3 to 7 with bounds of 0.05 to 0.8 m, in step or at 10 to 50 Hz and up
  to 150 ms late. In some runs also: spans of 20 to 80 m on q sensors; 2 to 30 % of frames missed,
  within a `miss_time` of 0.1 to 0.4 s; rates; slow noise.
- Any protected method. An attack on up to q sensors, once all have been heard: `erratic` in half of
  the runs, and else any but `majority`.
- Driving: 5 to 35 m/s and a `headway` of 0.6 to 1.4 s. The leader brakes at 1 to 8 m/s², or stands,
  or a car cuts in.
- The vehicle: slopes of up to 10 %, of which `max_slope` is told; odometry up to 1 % off. Under 25
  m/s, also brakes of 5 to 9 m/s² and 5 to 50 m/s³.
- V2V: 10 to 50 Hz, up to 60 ms late and 10 % lost; any attack, starting around the event.
- The fusion's messages: in some runs, up to 30 % lost and up to 0.2 s late; `fused/objects` or the
  single topics.
"""

import re
from dataclasses import replace
from typing import NamedTuple

from secure_fusion_ros.evaluation.draws import ATTACKS, METHODS, V2V_ATTACKS, Draw
from secure_fusion_ros.evaluation.run import Run
from secure_fusion_ros.safety.kinematics import GRAVITY

ALL_HEARD = 0.2
"""Seconds by which every sensor has delivered a reading."""
_ROAD_SENSORS = (
    "lidar: {noise: 0.15, rate: 10, latency: 0.1, max_range: 100}, "
    "radar: {noise: 0.6, rate: 14, latency: 0.08, max_range: 200}, "
    "camera: {noise: 2.0, rate: 20, latency: 0.06, max_range: 80}"
)


class Drawn(NamedTuple):
    sensors: list[str]
    speed: float
    grade: float
    start: float
    """Of the attack."""


def campaign_run(sweep: str, seed: int) -> Run:
    """The run with this seed."""
    return _with_freedoms(*ordinary_run(sweep, seed))


def ordinary_run(sweep: str, seed: int) -> tuple[Run, Drawn]:
    """Sensors that miss nothing, one kind of lie, and messages that all arrive."""
    draw = Draw(f"campaign {seed}")
    speed, headway, event = draw.between(5, 35), draw.between(0.6, 1.4), draw.between(5, 7)
    count, sensors = _sensors(draw)
    grade = draw.between(-0.1, 0.1) if draw.random() < 0.3 else 0.0
    settings = [
        "vehicles=2",
        "duration=16",
        f"initial_speed={speed}",
        f"controller={{safety: proven, headway: {headway}, max_slope: {max(-grade, 0.0)}}}",
        f"vehicle.grade={grade}",
        f"vehicle.odometry_scale={round(draw.uniform(0.99, 1.01), 3)}",
        f"sensors={{{sensors}}}",
        f"v2v.rate={draw.choice([10, 25, 50])}",
        f"v2v.delay={draw.between(0, 0.06)}",
        f"v2v.loss={draw.between(0, 0.1)}",
        "leader.speeds=[]",
        *_event(draw, speed, headway, event),
    ]
    liars = {"count": draw.randint(1, (count - 1) // 2), "moving": "true"}
    dwell = draw.choice([0, 0.5, 100])
    # Until its first reading arrives, a sensor is missing, and so already counts as one of the q.
    start = max(draw.between(0, event), ALL_HEARD)
    attack = draw.attack(draw.choice(ATTACKS), start, dwell=dwell, **liars)
    v2v_kind = draw.choice(V2V_ATTACKS)
    v2v_attack = draw.attack(v2v_kind, draw.between(event - 4, event + 1))
    method = draw.choice(METHODS)
    run = Run(sweep, "highway", "", method, attack, v2v_attack, seed, tuple(settings))
    return run, Drawn(re.findall(r"(\w+): {", sensors), speed, grade, start)


def _with_freedoms(run: Run, drawn: Drawn) -> Run:
    """Each of the other things that the proof's assumptions allow, in a share of the runs."""
    draw, settings = Draw(f"freedoms {run.seed}"), list(run.settings)
    liars = (len(drawn.sensors) - 1) // 2
    if draw.random() < 0.5:
        for name in draw.sample(drawn.sensors, liars):
            settings.append(f"sensors.{name}.max_range={draw.between(20, 80)}")
    if draw.random() < 0.4:
        settings.append(f"sensors.*.miss_probability={draw.choice([0.02, 0.05, 0.3])}")
        settings.append(f"sensors.*.miss_time={draw.between(0.1, 0.4)}")
    if draw.random() < 0.3:
        settings.append(f"sensors.*.rate_noise={draw.between(0.05, 0.5)}")
    if draw.random() < 0.3:
        settings.append(f"sensors.*.correlation_time={draw.between(0.3, 3)}")
    if draw.random() < 0.3:
        loss, jitter = draw.choice([0, 0.05, 0.3]), draw.choice([0, 0.05, 0.2])
        single = draw.choice(["true", "false"])
        settings.append(f"transport={{single_topics: {single}, loss: {loss}, jitter: {jitter}}}")
    brakes = 9.0
    if drawn.speed < 25 and "leader.accelerations" in run.command and draw.random() < 0.5:
        brakes = draw.between(5, brakes)
        settings.append(f"controller.limits.emergency_jerk={draw.choice([5, 20, 50])}")
        settings.append(f"vehicle.actuator_delay={draw.choice([0, 0.1, 0.2])}")
    settings.append(f"vehicle.max_deceleration={brakes}")
    uphill = GRAVITY * max(drawn.grade, 0.0)  # It adds to the braking of the follower ahead.
    settings.append(f"controller.lead_deceleration={max(brakes + uphill, 8.0):.2f}")
    attack = run.attack
    if draw.random() < 0.5:
        size = draw.between(0.1, 1.5)
        attack = f"erratic:magnitude={size},start={drawn.start},count={draw.randint(1, liars)}"
    return replace(run, attack=attack, settings=tuple(settings))


def _sensors(draw: Draw) -> tuple[int, str]:
    """A quarter of the runs has the `road` sensors, and a quarter has sensors in step."""
    kind = draw.random()
    if kind < 0.25:
        return 3, _ROAD_SENSORS
    sensors = []
    for index in range(draw.randint(3, 7)):
        timing = f", rate: {draw.choice([10, 20, 33, 50])}, latency: {draw.between(0, 0.15)}"
        sensors.append(
            f"s{index}: {{noise: {draw.between(0.05, 0.8)}{timing if kind > 0.5 else ''}}}"
        )
    return len(sensors), ", ".join(sensors)


def _event(draw: Draw, speed: float, headway: float, time: float) -> list[str]:
    """A cut-in, a standing car that there is room to stop for, or a leader that brakes."""
    kind = draw.random()
    if kind < 0.15 and speed > 10:
        return [f"cut_in={{time: {time}, gap: {draw.between(3, 0.5 * headway * speed + 2)}}}"]
    if kind < 0.3:
        gap = 10 + 1.5 * speed + speed**2 / (2 * draw.uniform(2, 6))
        return ["initial_leader_speed=0", f"initial_gap={gap:.1f}"]
    return [f"leader.accelerations=[[1, {draw.between(0, 1)}], [{time}, {-draw.between(1, 8)}]]"]
