"""A search for the worst that the car ahead, V2V, the sensors and lost messages can do together."""

import dataclasses
from collections.abc import Sequence

from secure_fusion_ros.evaluation.climbing import Finding, Plan, pick, worst_of
from secure_fusion_ros.evaluation.offline import drive, simulate
from secure_fusion_ros.evaluation.run import Run
from secure_fusion_ros.sim.scenario_file import load_scenario

DURATION = 14.0
_RANGES = {
    "brake_time": (4.0, 7.0),
    "deceleration": (4.0, 8.0),
    "lure": (-2.0, 2.0),  # The leader's acceleration for the 2 s before it brakes.
    "lie_lead": (-0.6, 3.0),  # How long before the braking each attack begins.
    "lie_size": (-1.0, 1.0),
    "lie_period": (0.3, 6.0),
    "lie_kind": (0.0, 1.0),
    "liar": (0.0, 1.0),
    "v2v_lead": (-0.3, 3.0),
    "v2v_size": (0.0, 1.0),
    "v2v_kind": (0.0, 1.0),
    "lie_length": (-1.0, 1.0),  # A power of ten, in s.
    "short_span": (20.0, 100.0),
    "short_sighted": (0.0, 1.0),
    "misses": (-0.3, 0.3),  # Here and below, what is under zero counts as none.
    "loss": (-0.3, 0.3),
    "jitter": (-0.2, 0.2),
    "single_topics": (-1.0, 1.0),
}
_LIST_RANGES = {
    "offset": (-0.9, 0.9),  # Of the lead.
    "width": (0.5, 2.5),
    "stands": (-2.0, 1.0),  # Above zero, the lead stands.
    "curvature": (-1 / 400, 1 / 400),
    "rate_error": (-8.0, 8.0),
    "all_objects": (-1.0, 1.0),
}


def search(scenario: str, settings: Sequence[str], runs: int, seed: int = 0) -> Finding:
    """The least gap of the first follower that `runs` simulations find. `lanes` has lists."""
    base = load_scenario(scenario, settings)
    sensors, ranges = list(base.sensors), _RANGES | (_LIST_RANGES if base.is_traffic else {})

    def tried(plan: Plan) -> Finding:
        run = _run(scenario, settings, sensors, plan, seed)
        if base.is_traffic:
            run = _among_lists(run, settings, sensors, plan)
            return Finding(drive(load_scenario(scenario, run.overrides))["min_gap"], run)
        _, car = simulate(load_scenario(scenario, run.overrides)).series
        return Finding(float(car["gap"].min()), run)

    return worst_of(ranges, tried, runs, seed)


def _run(scenario: str, settings: Sequence[str], sensors: list[str], plan: Plan, seed: int) -> Run:
    time, size, v2v_size = plan["brake_time"], plan["lie_size"], plan["v2v_size"]
    lies = [
        f"worst_case:magnitude={size:.2f}",
        f"worst_case:magnitude={size:.2f},period={plan['lie_period']:.2f}",
        f"brake:magnitude={plan['lie_period']:.2f}",
        f"ramp:magnitude={4 * size:.2f}",
        f"delay:magnitude={abs(size):.2f}",
        f"dropout:magnitude={abs(size):.2f}",
        f"ghost:magnitude={1 + 120 * abs(size):.2f}",
        f"erratic:magnitude={0.1 + abs(size):.2f}",
        *(f"{kind}:duty=1" for kind in ("hide", "invalid", "false_stamps")),
    ]
    claims = [
        "freeze_speed:duty=1",
        f"speed_offset:magnitude={2 * v2v_size:.2f}",
        f"feedforward:magnitude={3 * v2v_size:.2f}",
        f"delay:magnitude={v2v_size:.2f}",
        f"replay:magnitude={0.1 + 2 * v2v_size:.2f}",
    ]
    start, lie = time - plan["lie_lead"], pick(lies, plan["lie_kind"])
    liar = f"start={start:.2f},end={start + 10 ** plan['lie_length']:.2f}"
    if not lie.startswith("erratic"):
        liar += f",targets={pick(sensors, plan['liar'])}"
    motion = f"[[{time - 2:.2f}, {plan['lure']:.2f}], [{time:.2f}, {-plan['deceleration']:.2f}]]"
    fixed = ("vehicles=1", f"duration={DURATION}", "leader.speeds=[]", "initial_speed=25")
    return Run(
        sweep="",
        scenario=scenario,
        variant="",
        method="",
        attack=f"{lie},{liar}",
        v2v_attack=f"{pick(claims, plan['v2v_kind'])},start={time - plan['v2v_lead']:.2f}",
        seed=seed,
        settings=(*fixed, *_faults(sensors, plan), *settings, f"leader.accelerations={motion}"),
    )


def _among_lists(run: Run, settings: Sequence[str], sensors: list[str], plan: Plan) -> Run:
    """The same lie and faults, behind a scripted car that sends no V2V."""
    time, lead = plan["brake_time"], f"offset: {plan['offset']:.2f}, width: {plan['width']:.2f}"
    if plan["stands"] > 0:
        lead += f", gap: {25 * time + 60:.0f}, speed: 0"
    else:
        speed = 25 + 2 * plan["lure"]
        knots = [(time - 2, 25.0), (time, speed), (time + speed / plan["deceleration"] + 0.01, 0.0)]
        lead += f", gap: 50, speeds: {[[round(each, 2) for each in knot] for knot in knots]}"
    faults = [each for each in _faults(sensors, plan) if "single_topics" not in each]
    bend = f"road.bends=[[0, {1 / plan['curvature'] if abs(plan['curvature']) > 1e-4 else 0:.0f}]]"
    victims = "all" if plan["all_objects"] > 0 else "lead"
    return dataclasses.replace(
        run,
        attack=f"{run.attack},rate_error={plan['rate_error']:.1f},objects={victims}",
        v2v_attack="",
        settings=(f"duration={DURATION}", *faults, bend, *settings, f"cars.lead={{{lead}}}"),
    )


def _faults(sensors: list[str], plan: Plan) -> list[str]:
    """What is no lie: a short span, misses, and messages that are lost or late."""
    faults = [
        f"sensors.{pick(sensors, plan['short_sighted'])}.max_range={plan['short_span']:.0f}",
        f"transport.single_topics={'true' if plan['single_topics'] > 0 else 'false'}",
        *(f"transport.{name}={max(plan[name], 0.0):.2f}" for name in ("loss", "jitter")),
    ]
    if plan["misses"] > 0:
        faults += [f"sensors.*.miss_probability={plan['misses']:.2f}", "sensors.*.miss_time=0.2"]
    return faults
