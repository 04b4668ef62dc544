"""What each launch file would start. This needs no ROS."""

import pytest
import yaml

from secure_fusion_ros.bringup import launch_plans as plans
from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.common.files import config_folder
from secure_fusion_ros.nodes.ros.topics import MARKER_FRAME


def given(arguments, **values):
    return {name: default for name, (default, _) in arguments.items()} | {
        k: str(v) for k, v in values.items()
    }


def platoon(**values):
    return plans.platoon_plan(given(plans.PLATOON_ARGUMENTS, **values))


def vehicle(**values):
    return plans.vehicle_plan(given(plans.VEHICLE_ARGUMENTS, **values))


def test_the_default_platoon_is_example_3_with_three_nodes_a_vehicle(tmp_path):
    plan = platoon(out=tmp_path)
    names = [(spec.namespace, spec.executable) for spec in plan.graph]
    nodes = ("attacker_node", "fusion_node", "cacc_node")
    assert names == [("/", "platoon_sim_node")] + [
        (f"/vehicle_{i}", n) for i in range(1, 6) for n in nodes
    ]
    assert [spec.ends_run for spec in plan.graph] == [True] + [False] * 15
    attacker, fusion, cacc = (spec.parameters for spec in plan.graph[1:4])
    assert (attacker["attack.kind"], fusion["rules"], cacc["kd"]) == ("gaussian", "paper", 11.1683)
    assert not any(name.startswith("attack") for name in [*fusion, *cacc])
    assert (
        plan.rviz_config is None
        and plan.environment["ROS_AUTOMATIC_DISCOVERY_RANGE"] == "LOCALHOST"
    )


def test_launch_arguments_win_over_the_scenario(tmp_path):
    plan = platoon(
        out=tmp_path, vehicles=1, method="median", attack="bias:magnitude=3", rviz="True"
    )
    simulator, attacker, fusion, _ = (spec.parameters for spec in plan.graph)
    assert (fusion["method"], attacker["attack.magnitude"], attacker["attack.moving"]) == (
        "median",
        3,
        False,
    )
    assert "vehicles=1" in simulator["overrides"] and plan.rviz_config.is_file()


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"vehicles": 11}, "at most 10"),
        ({"rviz": "maybe"}, "true or false"),
        ({"method": "kalman"}, "simulate"),
    ],
)
def test_bad_arguments_are_refused_before_anything_starts(tmp_path, values, message):
    with pytest.raises(InputError, match=message):
        platoon(out=tmp_path, **values)


@pytest.mark.parametrize(("argument", "expected"), [("", True), ("false", False)])
def test_use_sim_time_wins_over_any_section_of_the_file(tmp_path, argument, expected):
    path = tmp_path / "car.yaml"
    path.write_text(
        "/car1/fusion_node: {ros__parameters: {sensors: [a], use_sim_time: true}}\n"
        "/**: {ros__parameters: {headway: 1, use_sim_time: true}}\n"
    )
    fusion, cacc = vehicle(namespace="car1", params_file=path, use_sim_time=argument).graph
    assert (fusion.namespace, fusion.parameters) == (
        "/car1",
        {"sensors": ["a"], "use_sim_time": expected},
    )
    assert cacc.parameters == {"headway": 1.0, "use_sim_time": expected}


def test_a_file_keyed_by_the_bare_node_name_is_refused_in_a_namespace(tmp_path):
    path = tmp_path / "car.yaml"
    path.write_text(
        "/**: {ros__parameters: {sensors: [a]}}\ncacc_node: {ros__parameters: {headway: 2}}\n"
    )
    assert vehicle(params_file=path).graph[1].parameters == {"headway": 2.0}
    with pytest.raises(InputError, match="does not apply to /car1/cacc_node"):
        vehicle(namespace="car1", params_file=path)


@pytest.mark.parametrize(
    "path", [config_folder() / "vehicle.yaml", *sorted(config_folder().glob("vehicles/*"))]
)
def test_every_shipped_parameter_file_serves_both_nodes(path):
    fusion, cacc = vehicle(params_file=path).graph
    stated = yaml.safe_load(path.read_text())["/**"]["ros__parameters"]
    assert len(fusion.parameters["sensors"]) == 3
    choice = "headway" if stated.get("follow", True) else "follow"
    assert cacc.parameters[choice] == stated[choice] and cacc.parameters["enabled"] is False


def test_with_no_file_at_all_the_vehicle_still_drives():
    assert vehicle().graph[1].parameters["enabled"] is True


def test_replay_puts_the_attacker_between_the_player_and_the_fusion(tmp_path):
    path = tmp_path / "params.yaml"
    path.write_text(
        "/**: {ros__parameters: {sensors: [a], a: {topic: /scan, type: laser_scan, offset: 1}}}"
    )
    values = given(plans.REPLAY_ARGUMENTS, bag=tmp_path, params_file=path, rate=2)
    player, fusion = plans.replay_plan(values).graph
    assert (player.parameters["a.topic"], player.parameters["speed"]) == ("/scan", 2.0)
    assert fusion.parameters == {"sensors": ["a"], "a.offset": 1.0, "use_sim_time": True}
    player, _, attacker = plans.replay_plan(values | {"attack": "hide"}).graph
    assert (player.parameters["output_prefix"], attacker.parameters["attack.kind"]) == (
        "clean",
        "hide",
    )


@pytest.mark.parametrize(
    ("argument", "expected"), [("", "/fleet"), ("car1", "/fleet/car1"), ("/car1", "/car1")]
)
def test_a_pushed_namespace_holds_a_relative_one(argument, expected):
    plan = plans.vehicle_plan(given(plans.VEHICLE_ARGUMENTS, namespace=argument), "/fleet")
    assert {spec.namespace for spec in plan.graph} == {expected}


def test_a_simulation_moves_into_a_pushed_namespace_whole(tmp_path):
    plan = plans.platoon_plan(given(plans.PLATOON_ARGUMENTS, vehicles=1, out=tmp_path), "/lab")
    assert [spec.namespace for spec in plan.graph] == ["/lab", *["/lab/vehicle_1"] * 3]


@pytest.mark.parametrize("namespace", ["1-car", "car 1", "a//b", "wägen"])
def test_a_bad_namespace_is_blamed_and_not_the_file(namespace):
    with pytest.raises(InputError, match=f"^namespace: '{namespace}' is not a ROS namespace"):
        vehicle(namespace=namespace)


def test_a_plan_creates_no_folder_and_a_refusal_names_launch_arguments(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    platoon()
    assert list(tmp_path.iterdir()) == []
    (tmp_path / "summary.json").touch()
    with pytest.raises(InputError) as refusal:
        platoon(out=tmp_path)
    message = plans.in_launch_terms(str(refusal.value))
    assert "out:=" in message and " --" not in message


def test_rviz_has_its_panels_and_follows_the_markers():
    rviz = yaml.safe_load((config_folder() / "platoon.rviz").read_text())
    assert {"Displays", "Views"} <= {panel["Name"] for panel in rviz["Panels"]}
    assert rviz["Visualization Manager"]["Global Options"]["Fixed Frame"] == MARKER_FRAME
