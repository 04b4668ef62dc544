"""Each sensor's rate, from a column, from a list of objects and from a bag."""

import math

import pytest

from secure_fusion_ros.fusion.config import load_fusion_file
from support.bags import BOUNDS, drive, replayed, save_config, save_csv

RATE_BOUNDS = {f"{name}__rate_bound": 0.2 for name in BOUNDS}


def rates(time, factor=1.0):
    """The radar's is 3 m/s off from 4 s on."""
    true = 1.5 * math.cos(time / 2)
    return [factor * true, factor * (true + 3 * (time >= 4)), factor * true]


def assert_radar_is_named(summary, table, start=4):
    (incident,) = summary["incidents"]
    assert (incident["sensor"], incident["start"]) == ("radar", pytest.approx(start))
    assert table["range_rate"] == pytest.approx([rates(t)[0] for t in table["time"]], abs=0.01)


@pytest.mark.parametrize(
    ("title", "factor", "settings"),
    [
        ("{}_rate", 1, {}),
        ("{} rate [km/h]", 3.6, {}),
        ("closing_{}", -100, {"rate_field": "closing_{}", "rate_scale": -0.01}),
    ],
)
@pytest.mark.sweep(2)
def test_a_column_for_each_sensor(cli, tmp_path, title, factor, settings):
    rows = [[*row, *rates(row[0], factor)] for row in drive(8)]
    log = save_csv(tmp_path / "a.csv", rows, ["time", *BOUNDS, *map(title.format, BOUNDS)])
    own = {
        f"{name}__{key}": value.format(name) if isinstance(value, str) else value
        for name in BOUNDS
        for key, value in settings.items()
    }
    assert_radar_is_named(*replayed(cli, log, save_config(tmp_path, **RATE_BOUNDS, **own))[:2])


def test_a_rate_in_each_row_of_a_list(cli, tmp_path):
    rows = [
        [time, name, *position]
        for time, *gaps in drive(8)
        for name, gap, rate in zip(BOUNDS, gaps, rates(time), strict=True)
        for position in [(12, 4, -9), (gap, 0, rate), (60, 0, 9)]
    ]
    log = save_csv(tmp_path / "a.csv", rows, ["time", "sensor", "x", "y", "rate"])
    lists = {f"{name}__type": "objects" for name in BOUNDS}
    summary, table, _ = replayed(cli, log, save_config(tmp_path, **RATE_BOUNDS, **lists))
    assert_radar_is_named(summary, table, 4.3)  # For its `miss_time`, that may be another object.


@pytest.mark.parametrize("title", ["rate [furlong/s]", "azimuth [grad]", "range [au]"])
def test_a_list_with_a_unit_that_we_do_not_know_is_refused(cli, tmp_path, title):
    titles = {name: name for name in ("range", "azimuth", "rate")} | {title.split()[0]: title}
    rows = [[k / 10, "radar", 20, 0, 0] for k in range(20)]
    log = save_csv(tmp_path / "a.csv", rows, ["time", "sensor", *titles.values()])
    radar = "{type: objects, object_range: range, object_azimuth: azimuth, rate_bound: 0.2}"
    config = tmp_path / "radar.yaml"
    config.write_text("/**: {ros__parameters: {sensors: [radar], radar: " + radar + "}}")
    code, _, error = cli("replay", log, "--config", config, "--out", tmp_path / "out")
    assert code == 2 and f"'{title}'" in error and "not one of the units" in error


def test_one_column_never_gives_the_rates_of_several_sensors(cli, tmp_path):
    log = save_csv(tmp_path / "a.csv", [[*row, 5] for row in drive(2)], ["time", *BOUNDS, "rate"])
    config = save_config(tmp_path, **RATE_BOUNDS)
    code, _, error = cli("replay", log, "--config", config, "--out", tmp_path / "out")
    assert code == 0 and error.count("gives no rates") == 3
    config = save_config(tmp_path, **RATE_BOUNDS, radar__rate_field="speed")
    code, _, error = cli("replay", log, "--config", config, "--out", tmp_path / "other")
    assert code == 2 and "speed" in error


def test_calibrate_takes_no_rate_for_a_sensor(cli, tmp_path):
    rows = [[*row, *rates(0)] for row in drive(20)]
    log = save_csv(tmp_path / "a.csv", rows, ["time", *BOUNDS, *(f"{n}_rate" for n in BOUNDS)])
    assert cli("calibrate", log, "--out", tmp_path / "found.yaml")[0] == 0
    assert load_fusion_file(tmp_path / "found.yaml").sensors == tuple(BOUNDS)


@pytest.mark.long
def test_a_simulated_drive_is_recorded_calibrated_and_replayed_with_its_rates(cli, tmp_path):
    run = ("simulate", "close_following", "--vehicles=1", "--duration=18", "--record")
    assert cli(*run, "--attack=none", "--out", tmp_path / "clean")[0] == 0
    attack = "--attack=bias:targets=radar,magnitude=0,rate_error=3,start=4"
    assert cli(*run, attack, "--out", tmp_path / "lie")[0] == 0
    found, config = tmp_path / "found.yaml", tmp_path / "clean/fusion.yaml"
    assert cli("calibrate", tmp_path / "clean/bag", "--config", config, "--out", found)[0] == 0
    assert [sensor.rate_bound for sensor in load_fusion_file(found).sensor_configs] == [0.2] * 3
    summary, _, _ = replayed(cli, tmp_path / "lie/bag", found)
    assert {(each["sensor"], each["kind"]) for each in summary["incidents"]} == {
        ("radar", "attack")
    }
