import subprocess
import sys

import numpy as np
import pytest

from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.logs.tables.leader_trace import read_leader_trace

CLEAN = "time,speed\n0,10\n0.5,10.25\n1,11.125\n"
SAME = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "code page": ("Prüffahrt 3\n" + CLEAN).encode("cp1252"),
    "windows lines": CLEAN.replace("\n", "\r\n"),
    "old mac lines": CLEAN.replace("\n", "\r"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": 'time,speed\n0,10\n"0,5","10,25"\n1,"11,125"\n',
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": "# time speed\n0   10\n0.5 10.25\n1   11.125\n",
    "excel's delimiter line": "sep=;\n" + CLEAN.replace(",", ";"),
    "title rows": "Drive 7, lane 2, dry, warm\nrate,2\n\n" + CLEAN,
    "index column": ",time,speed\n0,0,10\n1,0.5,10.25\n2,1,11.125\n",
    "empty rows": CLEAN.replace("\n", "\n\n,\n"),
    "empty cell": CLEAN.replace("0.5,", "0.25,\n0.3,N/A\n0.5,"),
    "letter case": CLEAN.upper().replace(",", " , "),
    "row of units": "time,speed\nms,km/h\n0,36\n500,36.9\n1000,40.05\n",
    "units in titles": "Time [ms];Speed, km/h\n0;36\n500;36,9\n1000;40,05\n",
    "epoch seconds": "t,v\n1700000000.1,10\n1700000000.6,10.25\n1700000001.1,11.125\n",
    "epoch nanoseconds": "%time,speed\n1700000000000000001,10\n1700000000500000001,10.25\n"
    "1700000001000000001,11.125\n",
    "epoch milliseconds": "time,v\n1700000000000,10\n1700000000500,10.25\n1700000001000,11.125\n",
    "iso dates": "date,speed\n2024-02-29T23:59:59.5Z,10\n2024-03-01 01:00:00+01:00,10.25\n"
    "2024-03-01T00:00:00.500,11.125\n",
    "times of day": "time,speed\n09:59:59.5,10\n10:00:00,10.25\n10:00:00.5,11.125\n",
    "a note over two lines": 'time,speed,note\n0,10,\n0.5,10.25,"wet\nroad"\n1,11.125,\n',
    "markdown fence": f"```csv\n{CLEAN}```\n",
    "full-width digits": CLEAN.replace("10.25", "\uff11\uff10\uff0e25"),
    "power loss": CLEAN + "1.\0\0\0\0",
}
REFUSED = {
    "": "empty",
    "0,10\n1,11\n": "no header row",
    "time,speed\n0,10\n": "at least two",
    "time,speed\n0,10\n1,fast\n": "line 3, column 'speed': 'fast' is not a number",
    "time,speed\n0,10\n#VALUE!,10\n2,10\n": "line 3, column 'time': '#VALUE!' is not a time",
    "time,speed\n0,10\n2,10\n1,10\n": "line 4, column 'time'.*earlier",
    "time,speed\n0,10\n0,11\n": "line 3.*same time",
    "time,speed\n0,10\n,11\n": "line 3.*no time",
    "time,speed\n0,10\n1e999999,11\n": "time",
    "time,speed\n0,10\n1,-4\n": "line 3.*not a forward speed",
    "time,speed\n0,10\n0,5,10,25\n": "line 3: 4 cells.*decimal commas",
    "time;speed\n0,5;10\n1.234;10\n": "line 3.*thousands separator",
    "time,speed\n01/02/2024 10:00:00,10\n": "line 2.*day and month",
    "time,speed\n0,10\n100,10\n200,10\n": "may not be seconds",
    "time,speed\n1.7E+18,10\n1.7E+18,10\n": "spreadsheet has rounded",
    "time,speed,speed\n0,1,2\n1,1,2\n": "columns 2 and 3",
    "time,speed (furlongs)\n0,1\n1,1\n": "--speed-unit",
    "a,b,c\n0,1,2\n": "--time-column",
    "time,b,c\n0,1,2\n": "--speed-column",
    'time,speed,note\n0,1,\n1,1,"wet\n2,1,\n3,1,\n': "line 3.*never closed",
    "PK\x03\x04": "workbook",
    "time,speed\n" + "1" * 200_000: "line 2: longer than the limit",
}


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "trace.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_leader_trace(path, **options)

    return read


@pytest.mark.parametrize("form", SAME)
def test_a_file_as_people_save_it_gives_the_clean_result(read, form):
    trace = read(SAME[form])
    assert trace.times.tolist() == [0, 0.5, 1]
    assert trace.speeds == pytest.approx([10, 10.25, 11.125])


@pytest.mark.parametrize("content", REFUSED, ids=REFUSED.values())
def test_a_bad_or_ambiguous_file_is_refused_with_its_cause(read, content):
    with pytest.raises(InputError, match=r"trace.csv.*" + REFUSED[content]):
        read(content)


@pytest.mark.parametrize(
    ("title", "unit", "expected"),
    [
        ("speed_mph", None, 44.704),
        ("speed (knots)", None, 51.4444),
        ("v (km/h)", None, 27.7778),
        ("speed", "KPH", 27.7778),
    ],
)
def test_the_unit_comes_from_the_title_or_the_option(read, title, unit, expected):
    trace = read(f"time,x,{title}\n0,1,100\n1,1,100\n", unit=unit)
    assert trace.speeds[0] == pytest.approx(expected, abs=1e-4)


def test_named_columns_win_and_the_description_says_so(read):
    trace = read("time,s,v,b\n0,5,1,7\n1,7,1,8\n", time_column="S", speed_column="b")
    assert (trace.times.tolist(), trace.speeds.tolist()) == ([0, 2], [7, 8])
    assert "'s', speed from 'b' in m/s (assumed)" in trace.description


def test_the_public_traces_are_read_unaided(data):
    paths = [*(data / "drive-cycles").glob("*.csv"), data / "fhwa-acc-platoon/data_example.csv"]
    assert len(paths) == 5
    for path in paths:
        table = np.loadtxt(path, delimiter=",", skiprows=1, usecols=(0, 1), encoding="utf-8-sig")
        trace = read_leader_trace(path)
        np.testing.assert_allclose(trace.times, table[:, 0] - table[0, 0], atol=1e-9)
        np.testing.assert_allclose(trace.speeds, table[:, 1])


def test_reading_a_trace_does_not_import_rosbags():
    code = (
        "import sys, secure_fusion_ros.logs.tables.leader_trace; sys.exit('rosbags' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.parametrize(
    ("name", "options", "taken", "speed"),
    [
        ("command", {}, "'leader_GPS_speed' in m/s", 20.1),
        ("knots", {}, "'speed_knots' in knots", 20.01),
        ("obd", {}, "'Vehicle speed (km/h)' in km/h", 20.0),
        ("kmh", {"unit": "km/h"}, "'Velocity' in km/h", 33.89),
        ("pj_cmdvel", {"speed_column": "/cmd_vel/linear/x"}, "'/cmd_vel/linear/x'", 20.0),
    ],
)
def test_the_measured_speed_is_taken_in_its_unit(cases, name, options, taken, speed):
    trace = read_leader_trace(cases / f"leader_columns/lead_{name}.csv", **options)
    assert taken in trace.description and trace.speeds[0] == pytest.approx(speed, abs=0.01)


@pytest.mark.parametrize(
    ("name", "message"),
    [("kmh", r"4\d\d km/h; give --speed-unit"), ("pj_cmdvel", "/cmd_vel/linear/x.*--speed-column")],
)
def test_a_command_or_an_unlikely_speed_is_not_taken_unasked(cases, name, message):
    with pytest.raises(InputError, match=message):
        read_leader_trace(cases / f"leader_columns/lead_{name}.csv")


def test_of_two_measured_speeds_one_is_taken_only_if_they_agree(read):
    trace = read("time,gps_speed,wheel_speed_kmh\n0,10,36.1\n1,11,39.5\n")
    assert trace.speeds.tolist() == [10, 11] and "left out: 1" in trace.description
    with pytest.raises(InputError, match=r"could be 'gps_speed', 'wheel_speed'.*--speed-column"):
        read("time,gps_speed,wheel_speed\n0,10,36\n1,11,39\n")


def test_the_rows_of_two_vehicles_are_not_one_trace(read):
    rows = "".join(f"{k / 20},{'ab'[k % 2]},{20 + 5 * (k % 2)}\n" for k in range(40))
    with pytest.raises(InputError, match=r"several vehicles.*--speed-column"):
        read("time,vehicle,speed\n" + rows)
    assert read("time,vehicle,speed\n" + rows, speed_column="b/speed").speeds.tolist() == [25] * 20


def test_the_odometry_is_found_in_a_long_table(read):
    topics = {"/cmd_vel.linear.x": 9, "/odom.twist.twist.linear.x": 8, "/odom.twist.angular.z": 1}
    rows = "".join(f"{t},{t},,{name},{v}\n" for name, v in topics.items() for t in range(3))
    trace = read("elapsed time,receive time,header.stamp,topic,value\n" + rows)
    assert trace.speeds.tolist() == [8, 8, 8]


def test_swapped_and_empty_rows_are_counted(read, cases):
    trace = read_leader_trace(cases / "rows_swapped/log.csv")
    assert np.diff(trace.times) == pytest.approx([0.1] * 599)
    assert "1 of 600 rows were out of order" in trace.description
    assert read(SAME["empty cell"]).description.endswith("repeat the row above: 2")


@pytest.mark.parametrize("choice", ["12/Speed_LV", "trajectory_id=12/speed_lv"])
def test_one_of_several_drives_below_each_other_can_be_chosen(cases, choice):
    path = cases / "stacked_trajectories.csv"
    rows = np.loadtxt(path, delimiter=",", skiprows=1)
    trace = read_leader_trace(path, speed_column=choice)
    np.testing.assert_allclose([trace.times, trace.speeds], rows[rows[:, 0] == 12, 1:3].T)
    with pytest.raises(InputError, match="--speed-column '7/Speed_LV'"):
        read_leader_trace(path, speed_column="Speed_LV")


def test_a_drive_is_found_among_a_thousand_whatever_its_column_is_called(tmp_path):
    rows = [f"{trip},{tick / 10},{trip / 100}" for trip in range(1000) for tick in range(70)]
    (path := tmp_path / "trips.csv").write_text("\n".join(["Trip,time,speed", *rows]))
    assert set(read_leader_trace(path, speed_column="Trip=950/speed").speeds) == {9.5}
    with pytest.raises(InputError, match="no 'Trip' is '1000'"):
        read_leader_trace(path, speed_column="Trip=1000/speed")
    with pytest.raises(InputError, match="TITLE=DRIVE/speed"):
        read_leader_trace(path)
