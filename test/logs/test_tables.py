"""CSV logs as the ROS tools export them, and those whose reading is in doubt."""

import gzip
import json
import shutil

import numpy as np
import pytest

from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.fusion.config import FusionConfig, load_fusion_file
from secure_fusion_ros.logs.moments import LogOptions
from secure_fusion_ros.logs.source import open_log
from secure_fusion_ros.replay.calibration.proposal import propose_sensors
from support.bags import replayed

NAMES = ("lidar", "radar", "camera")


def read(path, names=NAMES, warnings=None, **settings):
    """Each sensor's readings."""
    values = {name.replace("__", "."): value for name, value in settings.items()}
    config = FusionConfig.load({"sensors": list(names), **values})
    found = {name: [] for name in names}
    with open_log(path, LogOptions(), ([] if warnings is None else warnings).append) as log:
        for moment in log.moments(config.sensor_configs, config.range_rate, config.odometry):
            for reading in moment.readings:
                found[names[reading.sensor]].append(reading)
    return found


def gaps(found):
    return np.array([reading.distance for readings in found.values() for reading in readings])


@pytest.fixture
def save(tmp_path):
    def save(header, row, count=40, name="log.csv"):
        lines = [row(k) if callable(row) else row.format(t=k / 10) for k in range(count)]
        (tmp_path / name).write_text("\n".join([header, *lines, ""]), encoding="utf-8")
        return tmp_path / name

    return save


@pytest.fixture
def folder(cases, tmp_path):
    (tmp_path / "drive").mkdir()
    for name in NAMES:
        shutil.copy(cases / f"ros_exports/{name}.csv", tmp_path / "drive")
    return tmp_path / "drive"


@pytest.fixture
def calibrated(cli, tmp_path):
    def calibrated(log):
        code, _, error = cli("calibrate", log, "--out", tmp_path / "found.yaml")
        assert code == 0, error
        return load_fusion_file(tmp_path / "found.yaml").sensors, error

    return calibrated


def test_seconds_beside_nanoseconds_keep_every_row_and_the_attack(cli, cases, tmp_path):
    case = cases / "sec_nanosec"
    summary, table, _ = replayed(cli, case / "log.csv", case / "params.yaml", out=tmp_path / "o")
    (attack,) = [each for each in summary["incidents"] if each["kind"] == "attack"]
    assert (len(table), attack["sensor"]) == (120, "radar")
    assert (attack["start"], attack["end"]) == pytest.approx((2.0, 4.45))


@pytest.mark.parametrize(
    ("header", "per_tenth"),
    [
        ("header.stamp.sec,header.stamp.nanosec", 10**8),
        ("stamp_secs,stamp_nsecs", 10**8),
        ("timeSec,timeNsec", 10**8),
        ("time,nsec", 10**8),
        ("sec,usec", 10**5),
    ],
)
def test_a_time_in_two_columns_is_added_up(save, header, per_tenth):
    log = save(f"{header},lidar", lambda k: f"{7 + k // 10},{k % 10 * per_tenth},20")
    assert [r.stamp_ns for r in read(log, ["lidar"])["lidar"]] == [
        7 * 10**9 + k * 10**8 for k in range(40)
    ]


def test_a_stray_word_in_a_time_of_two_columns_is_refused_by_its_line(save):
    log = save("sec,nanosec,lidar", lambda k: f"{k // 10},{'x' if k == 3 else k % 10 * 10**8},20")
    with pytest.raises(InputError, match=r"line 5.*nanosec.*'x' is not a time"):
        read(log, ["lidar"])


def test_rounded_times_are_named_when_the_first_row_has_none(save):
    log = save("time,lidar", lambda k: f"{'1.7E+18' if k else ''},20")
    with pytest.raises(InputError, match=r"spreadsheet has rounded the times to '1\.7E\+18'"):
        read(log, ["lidar"])


def test_two_whole_times_are_not_added_up(save):
    log = save("time,time_ms,lidar", lambda k: f"{k},{1000 * k},20")
    with pytest.raises(InputError, match=r"could be 'time', 'time_ms'.*--time-column"):
        read(log, ["lidar"])


def test_inches_are_converted(cases):
    found = read(cases / "unknown_unit/inch.csv")
    assert found["camera"][0].distance == pytest.approx(20.16, abs=0.001)


@pytest.mark.parametrize(
    ("title", "value", "scale"),
    [("camera [cubits]", 40, 0.5), ("camera [in]", 787.4, 0.0254), ("camera", 2000, 0.01)],
)
def test_a_scale_settles_the_unit(save, title, value, scale):
    log = save(f"time,lidar,radar,{title}", f"{{t}},20,20,{value}")
    assert read(log, camera__scale=scale)["camera"][0].distance == value


@pytest.mark.parametrize(
    ("header", "row", "message"),
    [
        ("time,lidar,radar,camera [cubits]", "{t},20,20,44", "'cubits' is not one.*camera.scale"),
        ("time,lidar,radar,camera", "{t},20,20,2003", r"may be in cm.*'camera \[cm\]'"),
        ("time,lidar,radar,camera", "{t},20,65.6,20", "may be in ft"),
        ("time,lidar,radar,camera", "{t},20000,20010,20020", "hardly metres"),
        ("time [us],lidar,radar,camera", lambda k: f"{k},20,20,20", "1 µs apart"),
        ("time,lidar,radar,camera", lambda k: f"{k}e-6,20,20,20", "may not be seconds"),
        ("time,lidar,radar,camera", lambda k: f"{k // 10},2{k % 2},20,20", "36 of 40.*--time-col"),
        ("time,lidar,radar,camera", lambda k: f"{k % 20 / 10},20,20,20", "line 22.*earlier"),
        ("time,/a/lidar/range,/b/lidar/range,radar,camera", "{t},1,2,3,4", "could be.*lidar.topic"),
        ("time,lidar/max_range,radar,camera", "{t},100,20,20", "no column 'lidar'"),
    ],
)
def test_a_doubtful_reading_is_refused_with_what_settles_it(save, header, row, message):
    with pytest.raises(InputError, match=message):
        read(save(header, row))


def test_a_column_in_metres_may_read_anything(save):
    found = read(save("time,lidar,radar,camera [m]", "{t},20,20,2000"))
    assert found["camera"][0].distance == 2000


@pytest.mark.parametrize("title", ["lidar_min", "range_us", "radar (ARS408)", "sonar (front)"])
def test_not_every_ending_of_a_title_is_a_unit(save, title):
    assert gaps(read(save(f"time,{title}", "{t},20"), ["a"], a__topic=title)).tolist() == [20] * 40


def test_an_empty_column_gives_a_warning(save):
    warnings = []
    read(save("time,lidar,radar,camera", "{t},20,20,"), warnings=warnings)
    assert len(warnings) == 1 and "'camera': it has no values" in warnings[0]


def test_the_odometry_of_a_folder_comes_from_its_own_file(save, tmp_path):
    save("time,range", "{t},20", name="lidar.csv")
    save("time,twist.twist.linear.x [km/h],twist.twist.angular.z", "{t},72,0.1", name="odom.csv")
    config = FusionConfig.load({"sensors": ["lidar"], "odometry.topic": "/odom"})
    with open_log(tmp_path, LogOptions(), print) as log:
        first = next(log.moments(config.sensor_configs, config.range_rate, config.odometry))
    assert (first.ego.speed, first.ego.yaw_rate) == pytest.approx((20, 0.1))


def test_a_few_readings_at_one_time_are_counted(save):
    warnings = []
    read(save("time,a", lambda k: f"{max(k, 2)},{20 + k}"), ["a"], warnings)
    assert len(warnings) == 1 and "2 of 40 readings" in warnings[0]


@pytest.mark.parametrize(
    ("name", "left_out"), [("plotjuggler", 15), ("plotjuggler_stamps", 21), ("extra_columns", 2)]
)
@pytest.mark.sweep(1)
def test_only_distances_become_sensors(cli, calibrated, cases, tmp_path, name, left_out):
    log = cases / f"non_sensors/{name}.csv"
    sensors, error = calibrated(log)
    assert set(sensors) == set(NAMES) and f"not taken as range sensors: {left_out} (" in error
    fused = replayed(cli, log, tmp_path / "found.yaml")[1]["fused"]
    assert np.nanmedian(fused) == pytest.approx(20.5, abs=1)


def test_the_span_beside_a_range_is_that_of_its_readings(cases):
    first = read(cases / "non_sensors/plotjuggler.csv")["radar"][0]
    assert (first.min_range, first.max_range) == (0.2, 100)


@pytest.mark.parametrize("name", ["foxglove.csv", "long.csv", "plotjuggler.csv", "folder"])
def test_each_export_gives_every_reading_and_three_sensors(cli, cases, folder, name):
    log = folder if name == "folder" else cases / "ros_exports" / name
    found = read(log)
    assert [len(found[sensor]) for sensor in NAMES] == [100, 200, 150]
    assert gaps(found) == pytest.approx(gaps(read(folder)), abs=0.001)
    assert gaps(found)[0] == pytest.approx(20.091, abs=0.001)
    with open_log(log, LogOptions(), print) as opened:
        proposed = propose_sensors(opened, None)
    assert set(proposed.pop("sensors")) == set(NAMES)
    assert read(log, **proposed) == found
    columns = json.loads(cli("inspect", log, "--json")[1])["columns"]
    assert sorted(c["count"] for c in columns if c["input"]) == [100, 150, 200]


def test_a_folder_is_replayed_as_one_log(cli, cases, folder, tmp_path):
    summary, table, _ = replayed(cli, folder, cases / "ros_exports/params.yaml", out=tmp_path / "o")
    assert not summary["attack_found"]
    assert np.nanmedian(table["fused"]) == pytest.approx(20.5, abs=1)


def test_rostopic_echo_is_read_alone_and_in_a_folder(cases, folder):
    echoed = cases / "ros_exports/rostopic.csv"
    expected = gaps(read(folder))
    assert gaps(read(echoed, ["lidar"])) == pytest.approx(expected[:100], abs=0.001)
    with pytest.raises(InputError, match="give their folder"):
        read(echoed)
    shutil.copy(echoed, folder / "lidar.csv")
    with pytest.raises(InputError, match=r"before lidar.csv begins.*share a clock"):
        read(folder)


def test_rostopic_files_in_simulated_time_are_found_by_their_topics(save, tmp_path):
    for name in ("range_lidar", "_slash_range_slash_radar", "camera"):
        save("%time,field.range", lambda k: f"{k * 10**8},20", name=f"{name}.csv")
    (tmp_path / "notes.csv").write_text("dry road")
    warnings = []
    found = read(tmp_path, warnings=warnings)
    assert [readings[-1].stamp_ns for readings in found.values()] == [39 * 10**8] * 3
    assert len(warnings) == 1 and "1 of 4 files are left out" in warnings[0]


def test_a_long_table_may_give_each_row_its_unit(save):
    rows = ["lidar,20,m", "radar,2000,cm", "camera,20000,mm", ",1,m"]
    warnings = []
    log = save("time,signal,value,unit", lambda k: f"{k / 100},{rows[k % 4]}")
    assert gaps(read(log, warnings=warnings)) == pytest.approx([20] * 30)
    assert "10 rows have no 'signal'" in warnings[0]


def test_a_wide_table_with_a_source_column_stays_wide(save):
    log = save("time,source,lidar,radar,camera", lambda k: f"{k},{'ab'[k % 2]},20,20,20")
    with open_log(log, LogOptions(), print) as opened:
        assert propose_sensors(opened, None)["sensors"] == list(NAMES)
    assert len(gaps(read(log))) == 120


def test_a_sensor_that_starts_late_is_calibrated(calibrated, cases):
    assert calibrated(cases / "late_sensor/late.csv")[0] == (*NAMES, "sonar")


def test_a_dash_in_a_row_of_units_is_no_unit(calibrated, cases):
    assert calibrated(cases / "units_row/log.csv")[0] == NAMES


def test_swapped_rows_are_read_with_a_warning(cli, cases):
    code, output, error = cli("inspect", cases / "rows_swapped/log.csv")
    assert code == 0 and "600 rows" in output
    assert "1 of 600 rows were out of order, first on line 177" in error


def test_gzip_is_read_unless_it_is_damaged_or_unpacks_too_far(cases, tmp_path):
    plain, packed = cases / "ros_exports/foxglove.csv", tmp_path / "log.csv.gz"
    content = gzip.compress(plain.read_bytes())
    packed.write_bytes(content)
    assert read(packed) == read(plain)
    packed.write_bytes(content[:-100])
    with pytest.raises(InputError, match="damaged or cut off"):
        read(packed)
    packed.write_bytes(content + gzip.compress(b"\n" * 2**20) * 200)
    with pytest.raises(InputError, match="limit of 1 GB or 500 times"):
        read(packed)


@pytest.mark.parametrize(("width", "limit"), [(10_000, "limit of 4096"), (1000, "limit of 32")])
def test_too_many_columns_are_refused_with_the_limit(cli, save, tmp_path, width, limit):
    log = save(",".join(["time", *(f"s{k}" for k in range(width))]), "{t}" + ",20" * width)
    code, _, error = cli("calibrate", log, "--out", tmp_path / "found.yaml")
    assert code == 2 and limit in error and len(error) < 400
