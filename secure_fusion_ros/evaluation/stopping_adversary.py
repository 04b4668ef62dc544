"""A search for the lie in one list that slows us most, while our lane is free.

We pass parked cars on the right and slower ones on the left. The honest sensors have blind zones.
"""

from collections.abc import Sequence

from secure_fusion_ros.evaluation.climbing import Finding, Plan, pick, worst_of
from secure_fusion_ros.evaluation.offline import drive
from secure_fusion_ros.evaluation.run import Run
from secure_fusion_ros.sim.scenario_file import load_scenario

SCENARIO, DURATION = "lanes", 16.0
_RANGES = {
    "speed": (8.0, 25.0),
    "neighbours_pace": (0.0, 1.0),  # As a share of our speed.
    "view": (0.6, 2.1),
    "blind_zone": (0.0, 3.0),
    "liar": (0.0, 1.0),
    "lie_kind": (0.0, 1.0),
    "ghost_gap": (-0.5, 2.1),  # A power of ten, in m.
    "shift": (-3.0, 3.0),
    "side_error": (-3.0, 3.0),
    "width": (0.3, 2.6),
    "closing": (-0.5, 1.5),  # The error of its rates, as a share of our speed.
    "period": (-3.0, 3.0),  # Up to zero, the lie never pauses.
}


def search_for_stops(
    settings: Sequence[str], clearance: float, runs: int, seed: int = 0
) -> Finding:
    """The least speed that `runs` drives find, as a share of the set speed.

    The parked cars are at least `clearance` m clear of us.
    """
    sensors = list(load_scenario(SCENARIO, settings).sensors)

    def tried(plan: Plan) -> Finding:
        lie, road = _lie(sensors, plan), _road(plan)
        run = Run("", SCENARIO, "", "", lie, "", seed, (*road, *settings))
        scores = drive(load_scenario(SCENARIO, run.overrides))
        return Finding(scores["min_speed"] / round(plan["speed"], 1), run)

    return worst_of(_RANGES | {"clearance": (clearance, clearance + 1)}, tried, runs, seed)


def _lie(sensors: list[str], plan: Plan) -> str:
    kinds = [
        f"ghost:magnitude={10 ** plan['ghost_gap']:.2f}",
        f"bias:magnitude={plan['shift']:.2f}",
    ]
    options = [
        f"targets={pick(sensors, plan['liar'])},objects=all,start=2",
        f"side_error={plan['side_error']:.2f},width={plan['width']:.2f}",
        f"rate_error={-plan['closing'] * plan['speed']:.1f},period={max(plan['period'], 0):.2f}",
    ]
    return ",".join([pick(kinds, plan["lie_kind"]), *options])


def _road(plan: Plan) -> list[str]:
    speed = round(plan["speed"], 1)
    pace = plan["neighbours_pace"] * speed
    return [
        f"duration={DURATION}",
        f"initial_speed={speed}",
        f"controller.set_speed={speed}",
        f"sensors.*.field_of_view={plan['view']:.2f}",
        f"sensors.*.min_range={plan['blind_zone']:.2f}",
        f"cars.parked={{gap: 80, offset: {-1.8 - plan['clearance']:.2f}, count: 6, spacing: 30}}",
        f"cars.neighbour={{gap: 10, lane: 1, speed: {pace:.1f}, count: 3, spacing: 35}}",
    ]
