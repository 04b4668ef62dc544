"""SUMO's traffic. Without the [traffic] extra, these are skipped."""

import json
import shlex
import subprocess
import sys

import numpy as np
import pytest

from support.scenes import scene

pytest.importorskip("libsumo", reason="needs the [traffic] extra")
ITS_OWN_ACC = "traffic.driver=sumo"


def test_a_seed_gives_one_drive_and_another_seed_another():
    first, again, other = (
        scene("motorway", "duration=3", f"seed={seed}", note=lambda step: step.world.cars[0].others)
        for seed in (1, 1, 2)
    )
    assert first == again and first["notes"][-1] != other["notes"][-1]


def test_sumo_gives_our_speed_no_help_and_its_copy_of_us_is_where_we_are():
    import libsumo

    def note(step):
        ours = step.world.cars[0].body
        return libsumo.vehicle.getDistance("vehicle 1") - ours.front, ours.speed

    blind = ("attack=hide:targets=lidar+radar+camera,objects=all", "controller.set_speed=25")
    scores = scene("town", *blind, "controller.safety=reactive", "duration=30", note=note)
    offsets, speeds = np.array(scores["notes"]).T
    assert scores["our_collisions"] and (np.diff(speeds) >= 0).all() and np.ptp(offsets) < 3


@pytest.mark.parametrize("name", ["motorway", "town"])
@pytest.mark.long
def test_the_traffic_has_what_the_manual_says_and_moves_smoothly(name):
    def note(step):
        return step.world.cars[0].body, step.world.cars[0].others

    scores = scene(name, ITS_OWN_ACC, "km=10", note=note)
    cars = [car for _, others in scores["notes"] for car in others]
    assert scores["complete"] and scores["min_speed"] < 7
    assert {"car", "pushy", "lorry"} <= {car.name.split()[0] for car in cars}
    assert any(car.left < -3 and car.side_speed > 0.3 and car.speed > 3 for car in cars)
    is_town = name == "town"
    assert any(c.speed < -5 for c in cars) == any("parked" in c.name for c in cars) == is_town
    assert (np.ptp([ours.left for ours, _ in scores["notes"]]) > 3) != is_town
    assert max(abs(car.side_speed) for car in cars) < 5
    assert min(car.acceleration for car in cars if car.speed > 0) >= -8.01


@pytest.mark.long
def test_memory_does_not_grow_with_the_km(tmp_path):
    def peak(km):
        code = (
            "import resource, sys; from secure_fusion_ros.cli.main import main; main(sys.argv[1:]);"
            "print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)"
        )
        run = ["simulate", "motorway", "--set", ITS_OWN_ACC, "--set", f"km={km}"]
        command = [sys.executable, "-c", code, *run, "--out", tmp_path / str(km)]
        return int(subprocess.check_output(command).split()[-1])

    assert peak(60) < 1.05 * peak(10)


@pytest.mark.long
def test_the_suite_compares_with_sumos_krauss_and_each_event_has_a_command_that_repeats_it(
    cli, tmp_path
):
    suite = tmp_path / "suite.yaml"
    attack = "dropout:targets=lidar+radar,start=3,end=5"
    suite.write_text(
        f"scenarios: [motorway]\nattacks: ['{attack}']\nkm: 9\nset: {{controller.set_speed: 9}}"
    )
    code, out, _ = cli("evaluate", suite, "--km=0.3", "--first-seed=4", "--out", tmp_path / "all")
    ours, its = json.loads((tmp_path / "all/summary.json").read_text())["runs"]
    assert code == 0 and "for each 100 km" in out and "SUMO's Krauss" in out
    assert [(run["seed"], run["driver"]) for run in (ours, its)] == [(4, "ours"), (4, "sumo")]
    assert its["sumo_model"] == "Krauss" and "time gap" in out
    assert ours["km"] == pytest.approx(0.3, abs=0.002)
    event = ours["events"][0]
    assert cli(*shlex.split(event.pop("command"))[1:], "--out", tmp_path / "one")[0] == 0
    assert json.loads((tmp_path / "one/summary.json").read_text())["events"][0] == event


def test_each_of_sumos_models_drives_our_car_in_its_own_way():
    def note(step):
        return step.world.cars[0].body.speed

    speeds = [
        tuple(scene("town", ITS_OWN_ACC, "duration=20", *model, note=note)["notes"])
        for model in ([], *([f"traffic.sumo_model={name}"] for name in ("ACC", "IDM", "Krauss")))
    ]
    assert speeds[0] == speeds[1] and len(set(speeds)) == 3


def test_driving_slowly_is_no_way_to_win():
    from secure_fusion_ros.report.suites.traffic import suite_verdict

    drive = scene("lanes", "duration=1") | {"scenario": "town", "driver": "ours"}
    drive |= dict.fromkeys(["sweep", "variant", "method", "attack"], "")
    rivals = [drive | {"driver": "sumo", "sumo_model": "IDM", "duration": s} for s in (0.96, 0.94)]
    assert [suite_verdict([drive, rival]).good for rival in rivals] == [True, False]


PLOEG = ITS_OWN_ACC, "traffic.sumo_model=Ploeg", "traffic.spacing=1000", "duration=45"


@pytest.mark.parametrize("headway", [0.5, 1.8])
def test_plexes_ploeg_keeps_its_time_gap_behind_a_lead_with_a_radio(headway):
    def note(run):
        return [(car.gap - 2) / car.body.speed for car in run.world.cars[1:]]

    scores = scene("motorway_platoon", *PLOEG, f"traffic.ploeg_headway={headway}", note=note)
    assert scores["notes"][-1] == pytest.approx([headway] * 3, abs=0.05)
    assert scores["cooperative_time"] > 100 and scores["sumo_model"] == f"Ploeg at {headway} s"


def test_plexes_ploeg_hears_the_same_lies():
    lie = "v2v_attack=feedforward:magnitude=4,start=30"
    assert scene("motorway_platoon", *PLOEG, lie)["our_collisions"]


@pytest.mark.long
def test_the_suite_of_a_platoon_has_both_ploegs_and_a_table_of_v2v(cli, tmp_path):
    code, out, _ = cli("evaluate", "platoon", "--km=0.2", "--out", tmp_path)
    runs = json.loads((tmp_path / "summary.json").read_text())["runs"]
    assert code == 0 and "for each vehicle and 100 km" in out and "growth of RMS" in out
    assert [(run["sweep"], run["v2v_attack"]) for run in runs if run["driver"] == "sumo"] == [
        *[("clean", "")] * 2,
        *[("lies", "erratic")] * 2,
    ]
    assert all(run["vehicle_km"] == pytest.approx(0.8, abs=0.08) for run in runs)


def test_a_car_that_cannot_get_onto_its_exit_does_not_close_the_road_for_ever():
    """It stands halfway onto the exit's lane, at its end, as when a lorry there leaves no room."""
    import libsumo

    cars, blocked_at = libsumo.vehicle, []

    def block(step):
        ours = step.world.cars[0]
        if ours.body.front > 330 and ours.lead and not blocked_at:
            blocked_at.append(step.world.time)
            cars.setRouteID(ours.lead.name, "off_leave_0")
            cars.moveTo(ours.lead.name, "leave_0_1", 90)
            cars.setLaneChangeMode(ours.lead.name, 0)
            cars.setLateralLanePosition(ours.lead.name, -1.5)

    scores = scene("town", ITS_OWN_ACC, "km=0.7", "traffic.jam_every=null", note=block)
    assert scores["complete"] and scores["duration"] > blocked_at[0] + 60
