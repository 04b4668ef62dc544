import pytest

from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.common.files import config_folder
from secure_fusion_ros.sim.scenario_file import load_scenario
from support.driving import drive


@pytest.mark.parametrize(
    "path", sorted((config_folder() / "scenarios").iterdir()), ids=lambda p: p.stem
)
def test_every_shipped_scenario_loads_and_describes_itself(path):
    assert load_scenario(path.stem).settings.description


def test_a_file_builds_on_a_base_and_an_override_wins_over_both(tmp_path):
    (tmp_path / "speeds.csv").write_text("time,speed\n0,10\n4,12\n")
    path = tmp_path / "mine.yaml"
    path.write_text(
        "base: highway\nvehicles: 3\nseed: 4\nvehicle_2: {tau: 0.12}\nattacked_vehicles: [3]\n"
        "sensors: {left: {noise: 1}, middle: , right: {noise: 0.3}}\nleader: {file: speeds.csv}\n"
    )
    summary, series = drive(path, "seed=5")
    assert (summary["seed"], summary["duration"]) == (5, 4)
    assert summary["sensors"] == ["left", "middle", "right"]
    assert [vehicle["attacked_samples"] > 0 for vehicle in summary["vehicles"]] == [
        False,
        False,
        True,
    ]
    assert series[0]["speed"][[0, -1]] == pytest.approx([10, 12], abs=0.2)
    followers = load_scenario(str(path), ["leader.file="]).followers
    assert [follower.controller.tau for follower in followers] == [0.1, 0.12, 0.1]


def test_sensor_rates_latencies_and_spans_are_simulated():
    models = "sensors.lidar={rate: 10, latency: 0.06}", "sensors.camera.max_range=5"
    _, (_, car) = drive("highway", "vehicles=1", "duration=1", "attack=none", *models)
    assert car["time"][car["reading_lidar"] > 0] == pytest.approx(
        [0.06 + k / 10 for k in range(10)]
    )
    assert set(car["reading_camera"]) == {float("inf")}


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("vehicels=3", "highway: vehicels: unknown parameter; did you mean 'vehicles'"),
        ("vehicle.tua=1", "vehicle.tua: unknown parameter; did you mean 'tau'"),
        ("sensors.lidar.noise=abc", "sensors.lidar.noise: expected a finite number"),
        ("fusion.max_attacked=2", "not less than half"),
        ("controller.kd=50", "unstable"),
        ("vehicle_9.tau=0.2", "vehicle_1 to vehicle_5"),
        ("vehicles=2.5", "expected a whole number"),
        ("duration=1e6", "past the limit of 5000000 samples"),
        ("leader.speeds=[[1, 5], [1, 6]]", "the times must rise"),
        ("leader.unit=mph", "but no file"),
        ("format=2", "format: must be"),
        ("fusion=3", "fusion: this is a section, not a value"),
        ("seed", "expected NAME=VALUE"),
    ],
)
def test_bad_values_are_refused_with_their_place(override, message):
    with pytest.raises(InputError, match=message):
        load_scenario("highway", [override])


def test_a_circle_of_bases_is_refused(tmp_path):
    (tmp_path / "a.yaml").write_text("base: a.yaml\n")
    with pytest.raises(InputError, match="circle"):
        load_scenario(str(tmp_path / "a.yaml"))
