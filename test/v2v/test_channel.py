"""The simulator's shared channel, its attacks and its scores, against figures worked out here."""

import math
import re
from collections import defaultdict
from pathlib import Path

import numpy as np
import pytest

from secure_fusion_ros import Pipeline
from secure_fusion_ros.cacc.senders.geodesy import Place, Plane
from secure_fusion_ros.sim.run import Run
from secure_fusion_ros.sim.scenario_file import load_scenario
from secure_fusion_ros.sim.scoring.summary import summarise
from secure_fusion_ros.sim.world import World
from support.rig import shipped
from support.scenes import kinds, scene

METRES = 111_319.5, 110_574.3
"""In a degree of longitude and of latitude, at the equator."""
ONE_RANGE = "sensors={a: {noise: 0.1}}"


def heard(cars, seconds, *settings):
    """What vehicle 1 hears while all keep their speeds: arrival, stamp and beacon."""
    world = World(load_scenario("lanes", [ONE_RANGE, f"cars={{{cars}}}", "v2v.rate=10", *settings]))
    found = []
    while world.time < seconds:
        found += [(world.time, stamp / 1e9, b) for b, stamp in world.sense()[0].radio.beacons]
        world.advance([0.0] * len(world.cars))
    return found


@pytest.mark.parametrize(
    ("latitude", "metres"), [(0, METRES), (45, (78_847, 111_132)), (-75, (28_902, 111_618))]
)
def test_a_degree_is_as_long_as_the_tables_of_wgs_84_say(latitude, metres):
    plane = Plane(Place(latitude, 179.9995))
    vector = plane.vector_to(there := Place(latitude + 0.001, -179.9995))
    assert (1000 * vector.real, 1000 * vector.imag) == pytest.approx(metres, abs=1)
    assert plane.place_at(vector) == pytest.approx(there, abs=1e-9)


def test_range_loss_delay_and_the_share_that_is_equipped():
    row = "a: {gap: -2000, lane: 1, speed: 25, count: 400, spacing: 10}"
    found = heard(row, 3, "v2v={equipped: 0.5, range: 1000, loss: 0.2, delay: 0.15, rate: 10}")
    fronts = {b.sender: b.longitude * METRES[0] - 25 * stamp for _, stamp, b in found}
    assert (
        len(fronts) == pytest.approx(100, abs=18) and 950 < np.abs([*fronts.values()]).max() < 1006
    )
    assert len(found) / len(fronts) == pytest.approx(0.8 * 29, rel=0.05)
    assert [arrival - stamp for arrival, stamp, _ in found] == pytest.approx([0.15] * len(found))


def test_a_position_is_the_front_edges_with_an_error_that_lasts():
    row = "a: {gap: 30, lane: 1, speed: 25, length: 12, count: 200, spacing: 0.001, equipped: true}"
    errors = defaultdict(list)
    for _, stamp, b in heard(row, 5.1, "v2v.position_error=2", "v2v.error_time=10"):
        east, north = b.longitude * METRES[0] - 42.1 - 25 * stamp, b.latitude * METRES[1] - 3.5
        errors[b.sender].append((east, north))
        assert (b.length, b.speed, b.command) == (12, 25, None) and abs(b.heading - 90) < 3
    first, last = (np.ravel([each[index] for each in errors.values()]) for index in (0, 50))
    assert (last.mean(), last.std()) == pytest.approx((0, 2), abs=0.25)
    assert np.corrcoef(first, last)[0, 1] == pytest.approx(math.exp(-0.5), abs=0.1)


def test_a_position_moves_on_evenly_lap_after_lap():
    road = "road={bends: [[100, 200], [300, 0]], repeat: 500}", "v2v.position_error=0.01", "rate=10"
    found = heard("a: {gap: 30, speed: 25, equipped: true}", 90, *road)
    points = np.array([complex(b.longitude * METRES[0], b.latitude * METRES[1]) for *_, b in found])
    assert np.abs(np.diff(points)) == pytest.approx(2.5, abs=0.03)


@pytest.mark.parametrize(
    ("speeds", "ours", "rate"),
    [("[[0, 25]]", 25, 5), ("[[0, 0]]", 0, 1), ("[[0, 0], [2, 20]]", 0, 10)],
)
def test_a_cam_comes_after_4_m_or_half_a_metre_a_second_and_at_least_each_second(
    speeds, ours, rate
):
    car = f"a: {{gap: 30, speeds: {speeds}, equipped: true}}"
    assert len(heard(car, 2, "v2v.cam=true", f"initial_speed={ours}")) == 2 * rate


def test_ids_change_by_the_distance():
    found = heard("a: {gap: 30, speed: 25, equipped: true}", 40, "v2v.id_change=100", "rate=10")
    assert len({beacon.sender for *_, beacon in found}) in (10, 11, 12)


@pytest.mark.parametrize("shared", [True, False])
def test_the_scorer_sees_a_former_lead_that_is_still_listened_to(shared):
    def split(*more):
        stranger = "cars.a={gap: -30, lane: 1, speed: 25, lane_changes: [[3, 0, 3]]}"
        return scene("lanes", "vehicles=2", stranger, "duration=10", f"v2v.shared={shared}", *more)

    right = split()
    assert right["former_lead_time"] == 0 and right["wrong_sender_time"] < 0.5
    assert right["equipped_lead_time"] == pytest.approx(4.5, abs=0.1)
    if not shared:
        assert split("controller.v2v.always_lead=true")["former_lead_time"] > 2


@pytest.mark.sweep(1)
@pytest.mark.parametrize(("speed", "gap", "late"), [(31, 88, 0), (32, 70, 0), (33, 107, 0.3)])
def test_a_stranger_that_edges_in_far_ahead_ends_the_leads_v2v(speed, gap, late):
    """The lead has pulled away. Only the radar sees beyond 100 m, and it gives no widths."""
    edging = "[[8, 0], [8.01, -1.5], [9.2, -1.5], [9.21, -0.1]]"
    cars = [
        f"cars.lead={{gap: 55, speed: {speed}, equipped: true}}",
        f"cars.stranger={{gap: {gap}, lane: 1, speed: 25, side_speeds: {edging}}}",
    ]
    scores = scene("lanes", *cars, "v2v.rate=10", "duration=12")
    assert scores["cacc_time"] > 7 and scores["former_lead_time"] <= late


def test_braking_for_the_car_beyond_the_lead_counts_as_needless():
    lorry = "cars.lorry={gap: 75, speeds: [[3, 22], [4, 17], [6, 22]]}"
    scenario = load_scenario(
        "lanes", [lorry, "cars.stranger={gap: 45, speed: 22}", "initial_speed=22", "duration=8"]
    )
    run = Run(scenario, World(scenario))
    while not run.is_over:
        brakes = 3.1 < run.world.time < 4
        run.observed[0].mode, run.observed[0].command = (
            ("emergency", -5.0) if brakes else ("cacc", 0.0)
        )
        run.score()
        run.advance()
    assert kinds(summarise(run)) == ["needless emergency"]


@pytest.mark.parametrize("attack", ["impostor", "stolen_id", "flood", "erratic:magnitude=2"])
@pytest.mark.parametrize("has_radio", [True, False])
@pytest.mark.sweep(2)
def test_under_the_proof_no_attack_on_the_matching_causes_an_event(attack, has_radio):
    lead = f"cars.lead={{gap: 50, speeds: [[14, 25], [17.2, 0]], equipped: {has_radio}}}"
    attack += f"{',' if ':' in attack else ':'}start=3"
    scores = scene("lanes", lead, "v2v.rate=10", f"v2v_attack={attack}")
    assert scores["events"] == [] and scores["min_gap"] > 1
    if attack.startswith("impostor"):  # Only a lead with no radio can be impersonated.
        assert (scores["wrong_sender_time"] > 1) != has_radio


def test_each_vehicle_has_its_own_plant_sensors_and_settings():
    own = "vehicle_2={tau: 0.2, sensors: {camera: null, sonar: {noise: 0.1}, radar: {noise: 1.0}}}"
    more = "vehicle_2.controller.headway=1.3", "vehicle_2.fusion.method=median"
    first, second = load_scenario("highway", ["vehicles=2", own, *more]).followers
    bounds = [
        {s.name: s.noise_bound for s in each.fusion.sensor_configs} for each in (first, second)
    ]
    assert bounds == [
        {"lidar": 0.2, "radar": 0.4, "camera": 0.6},
        {"lidar": 0.2, "radar": 1, "sonar": 0.1},
    ]
    told = [
        (f.controller.tau, f.controller.headway, f.fusion.method.value) for f in (first, second)
    ]
    assert told == [(0.1, 0.8, "subset"), (0.2, 1.3, "median")]


def test_vehicles_with_different_sensors_get_a_report(cli, tmp_path):
    own = "--set=vehicle_2.sensors={camera: null, sonar: {noise: 0.1}}"
    assert (
        cli("simulate", "highway", "--vehicles=2", "--duration=2", own, "--out", tmp_path)[0] == 0
    )
    assert "reading_sonar" in (tmp_path / "vehicle_2.csv").read_text().partition("\n")[0]
    assert '"sonar"' in (tmp_path / "report.html").read_text()


def test_a_platoon_with_a_leader_can_have_other_cars_too():
    scores = scene(
        "highway", "vehicles=2", "duration=6", "road.lanes=2", "cars.a={gap: 9, lane: 1}"
    )
    assert scores["leader"]["final_speed"] > 25 and scores["cooperative_time"] > 4
    assert scores["events"] == []


def test_the_lorrys_file_is_the_convoys_first_lorry():
    lorry, first = Pipeline.load(shipped("lorry")), load_scenario("convoy").followers[0]
    for name in ("gains", "tau", "actuator_delay", "headway", "acc_headway", "limits", "safety"):
        assert getattr(lorry.controller.config, name) == getattr(first.controller, name)
    for ours, told in zip(
        lorry.fusion.config.sensor_configs, first.fusion.sensor_configs, strict=True
    ):
        for name in ("noise_bound", "rate_bound", "side_bound", "max_range", "corridor"):
            assert getattr(ours, name) == getattr(told, name)


def test_the_manuals_shared_channel_is_a_valid_scenario(tmp_path):
    page = (Path(__file__).parents[2] / "docs/scenarios.md").read_text("utf-8")
    (text,) = [each for each in re.findall(r"```yaml\n(.*?)```", page, re.S) if "equipped" in each]
    (tmp_path / "mine.yaml").write_text(text, "utf-8")
    assert scene(str(tmp_path / "mine.yaml"), "duration=5")["cooperative_time"] > 0


@pytest.mark.long
@pytest.mark.parametrize("seed", range(3))
def test_the_convoy_does_what_it_says(seed):
    def note(run):
        second, passing = run.world.cars[1], run.world.bodies[-3]
        leads = [each.mode for each in run.observed], second.lead.name, second.gap
        return *leads, passing.rear - run.world.cars[0].body.front, run.world.time

    scores = scene("convoy", f"seed={seed}", note=note)
    modes, leads, gaps, passing, time = map(np.array, zip(*scores["notes"], strict=True))
    is_split = leads == "stranger"
    assert scores["events"] == [] and scores["former_lead_time"] == scores["wrong_sender_time"] == 0
    assert is_split.sum() > 160 and "cacc" not in modes[is_split, 1]
    assert gaps[time < 17][-1] < gaps[0] - 10 and gaps[time < 54][-1] < gaps[time > 30][0] - 10
    assert passing[time < 30][-1] < -200 < 0 < passing[-1]
    assert set(modes[(time > 42) & (time < 54), 1:].ravel()) == {"cacc"}
    assert "emergency" in modes[:, 0] and scores["final_speed"] == 0 and scores["min_gap"] > 2
    assert all(each["isolated_rightly"] > 500 for each in scores["vehicles"])
