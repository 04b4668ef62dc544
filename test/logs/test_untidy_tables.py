"""Tables with wrong times, several vehicles, odd spellings, and columns that are no sensor."""

import json

import numpy as np
import pytest

from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.logs.moments import LogOptions
from secure_fusion_ros.logs.source import open_log
from secure_fusion_ros.logs.tables.leader_trace import read_leader_trace
from secure_fusion_ros.replay.calibration.proposal import propose_sensors


@pytest.fixture
def save(tmp_path):
    def save(header, rows):
        (tmp_path / "log.csv").write_text("\n".join([header, *rows, ""]), encoding="utf-8")
        return tmp_path / "log.csv"

    return save


@pytest.fixture
def replay(cli, cases, tmp_path):
    """Gives the summary, the rows of fused.csv and the warnings."""

    def replay(log, config=cases / "midnight/p.yaml"):
        code, _, error = cli("replay", log, "--config", config, "--out", tmp_path / "out")
        assert code == 0, error
        fused = np.genfromtxt(tmp_path / "out/fused.csv", delimiter=",", names=True)
        return json.loads((tmp_path / "out/summary.json").read_text("utf-8")), fused, error

    return replay


def test_several_vehicles_are_refused_with_a_choice_that_works(cases):
    path = cases / "merged_vehicles/t.csv"
    with pytest.raises(InputError, match=r"several vehicles.*--speed-column '0/speed'"):
        read_leader_trace(path)
    rows = np.loadtxt(path, delimiter=",", skiprows=1)
    for car in (0, 2):
        trace = read_leader_trace(path, speed_column=f"{car}/speed")
        assert trace.speeds == pytest.approx(rows[rows[:, 0] == car, 2])


@pytest.mark.parametrize(
    ("title", "names"), [("Fahrzeug", "AB"), ("unit_no", "7391"), ("x", "012")]
)
def test_the_column_of_vehicles_is_found_under_any_title(save, title, names):
    count = len(names)
    rows = [f"{k / 20},{20 - 0.4 * (k % count) + k / 999},{names[k % count]}" for k in range(200)]
    with pytest.raises(InputError, match=f"several vehicles, by '{title}'"):
        read_leader_trace(save(f"time,speed,{title}", rows))


def test_a_counter_that_wraps_is_no_column_of_vehicles(save):
    rows = [f"{k / 10},{k % 4},{20 + k / 10}" for k in range(200)]
    assert len(read_leader_trace(save("time,alive,speed", rows)).speeds) == 200


def test_one_early_row_is_named_and_left_out(cases):
    trace = read_leader_trace(cases / "one_early_row/t.csv")
    assert len(trace.speeds) == 199 and "1, first on line 43" in trace.description


@pytest.mark.parametrize("ahead", [1.5, 30, 1e6])
def test_early_rows_cost_only_themselves_wherever_they_are(save, replay, ahead):
    wrong = {1, 70, 71, 200, 390}
    rows = [f"{k / 10 + ahead * (k in wrong):.1f},25,25.1,24.9" for k in range(400)]
    _, fused, warnings = replay(save("time,lidar,radar,camera", rows))
    assert fused["time"] == pytest.approx([k / 10 for k in range(400) if k not in wrong])
    assert "5, first on line 3" in warnings


def test_a_pause_in_a_log_loses_no_row(save, replay):
    rows = [f"{k / 10 + 60 * (k > 50):.1f},25,25.1,24.9" for k in range(100)]
    _, fused, warnings = replay(save("time,lidar,radar,camera", rows))
    assert np.isfinite(fused["fused"]).sum() == 100 and "left out" not in warnings


def test_times_of_day_go_on_past_midnight(cases, replay):
    summary, fused, warnings = replay(cases / "midnight/l.csv")
    assert np.diff(fused["time"]) == pytest.approx([0.1] * 99)
    assert not summary["attack_found"] and not warnings


def test_a_dropout_of_the_speed_is_warned_of_with_its_time(cases):
    trace = read_leader_trace(cases / "gps_dropout/t.csv")
    assert "jumps faster than a car's can, first at 3 s" in trace.description


def test_a_sensors_name_may_change_its_case(cases, replay):
    folder = cases / "object_sensor_case"
    summary, _, warnings = replay(folder / "o.csv", folder / "p.yaml")
    assert not summary["incidents"] and not warnings


@pytest.mark.sweep(1)
@pytest.mark.parametrize("spelling", ["LIDAR", " Lidar", "\uff4cidar"])
def test_other_spellings_of_a_name_give_the_same_gaps(cases, save, replay, spelling):
    rows = [
        f"{k / 10},{spelling if name == 'lidar' and k % 2 else name},25,0"
        for k in range(30)
        for name in ("lidar", "radar", "camera")
    ]
    summary, fused, warnings = replay(
        save("time,sensor,x,y", rows), cases / "object_sensor_case/p.yaml"
    )
    assert not summary["incidents"] and not warnings and fused["fused"] == pytest.approx(25)


def test_rows_that_no_sensor_takes_are_reported(cases, save, replay):
    header, *rows = (cases / "object_sensor_case/o.csv").read_text("utf-8").splitlines()
    log = save(header, [*rows, "7.9,sonar,3.0,0.0"])
    assert (
        "no sensor takes the rows of 'sonar'" in replay(log, cases / "object_sensor_case/p.yaml")[2]
    )


@pytest.mark.parametrize("radar", ["20,1", "20,100"])
def test_a_point_beside_decimal_commas_is_never_read_as_a_decimal(
    cli, cases, save, tmp_path, radar
):
    log = save("time;lidar [mm];radar;camera", [f"{k};20.043;{radar};{radar}" for k in range(9)])
    config = cases / "midnight/p.yaml"
    code, _, error = cli("replay", log, "--config", config, "--out", tmp_path / "out")
    assert code == 2 and "'20.043'" in error and "thousands separator" in error


def test_a_bag_of_an_old_format_is_called_too_old(cli, tmp_path):
    (tmp_path / "old.bag").write_bytes(b"#ROSRECORD V1.2\n" + bytes(200))
    code, _, error = cli("inspect", tmp_path / "old.bag")
    assert code == 2 and "format 1.2, which is too old" in error


def test_inspect_offers_no_index_marker_or_empty_column(cli, save):
    rows = [f"{k / 10},{k},{61 - k / 500},,{25 + k % 3 / 10},25" for k in range(60)]
    log = save("time,row_no,mile_marker,sonar,lidar,radar", rows)
    columns = json.loads(cli("inspect", log, "--json")[1])["columns"]
    assert [each["name"] for each in columns if each["input"]] == ["lidar", "radar"]


def test_a_gap_that_only_shrinks_is_still_offered(cli, save):
    rows = [f"{k / 10},{k},{k},{40 - k / 2},{41 - k / 2}" for k in range(60)]
    columns = json.loads(cli("inspect", save("time,n,row_no,a,b", rows), "--json")[1])["columns"]
    assert [each["name"] for each in columns if each["input"]] == ["a", "b"]


def test_lists_whose_names_end_alike_are_proposed_as_two_sensors(save):
    topics = ["/front/radar/tracks", "/rear/radar/tracks"]
    log = save("time,topic,x,y", [f"{k / 10},{topic},25,0" for k in range(9) for topic in topics])
    with open_log(log, LogOptions(), print) as opened:
        config = FusionConfig.load(propose_sensors(opened, None))
    assert [sensor.topic for sensor in config.sensor_configs] == topics


@pytest.mark.parametrize(("name", "count"), [("", 0), ("s{}", 40)])
def test_a_column_with_no_sensor_or_too_many_is_named(cli, save, tmp_path, name, count):
    log = save("time,sensor,x,y", [f"{k / 10},{name.format(k)},25,0" for k in range(40)])
    code, _, error = cli("calibrate", log, "--out", tmp_path / "found.yaml")
    assert code == 2 and f"'sensor' names {count} sensors" in error
