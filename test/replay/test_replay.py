import json
import math
import random

import numpy as np
import pytest

from secure_fusion_ros.report.envelope import Envelope
from support.bags import BOUNDS, drive, gap, replayed, save_bag, save_config, save_csv


def incidents(summary):
    return [
        (i["sensor"], i["kind"], round(i["start"], 2), round(i["end"], 2))
        for i in summary["incidents"]
    ]


def test_each_kind_of_incident_is_named_timed_and_sized(cli, tmp_path):
    rows = drive(
        40, lambda name, t: {"radar": 3.0 * (5 <= t < 10), "sonar": -2.0 * (t == 15)}.get(name, 0)
    )
    for row in rows:
        row[1] = "" if 20 <= row[0] < 23 else "nan" if 26 <= row[0] < 27 else row[1]
        row[2:] = ["nan", "nan"] if 35 <= row[0] < 36 else row[2:]
    summary, table, _ = replayed(cli, save_csv(tmp_path / "drive.csv", rows), save_config(tmp_path))
    assert incidents(summary)[:4] == [
        ("radar", "attack", 5.0, 9.95),
        ("sonar", "spikes", 15.0, 15.0),
        ("lidar", "silent", 20.25, 22.95),
        ("lidar", "invalid", 26.0, 26.95),
    ]
    assert (None, "no gap", 35.0, 35.95) in incidents(summary) and len(summary["incidents"]) == 7
    assert [i["size"] for i in summary["incidents"][:2]] == pytest.approx([3, -2], abs=0.3)
    assert table.dtype.names == (
        "time",
        "fused",
        "lower",
        "upper",
        "attack",
        *(f"isolated_{n}" for n in BOUNDS),
    )
    assert table["time"].tolist() == [row[0] for row in rows]
    known = table[np.isfinite(table["fused"])]
    assert all(row["lower"] <= gap(row["time"]) <= row["upper"] for row in known)
    assert "Attack on radar, first at 5.00 s." in (tmp_path / "out/report.html").read_text()


def test_of_two_sensors_that_disagree_neither_is_named(cli, tmp_path):
    rows = drive(10, lambda name, t: 5.0 * (name == "radar" and t >= 5))
    log = save_csv(tmp_path / "drive.csv", [[time, "", *rest] for time, _, *rest in rows])
    replayed(cli, log, save_config(tmp_path))
    assert "Attack on unknown sensors, first at 5.00" in (tmp_path / "out/report.html").read_text()


def test_a_total_silence_in_a_bag_is_one_incident_and_one_row(cli, tmp_path):
    rows = [[time + 86400 * (time >= 1), *values] for time, *values in drive(2)]
    summary, table, _ = replayed(cli, save_bag(tmp_path / "bag", rows), save_config(tmp_path))
    assert len(table) == 41 and (None, "no gap", 1.2, 86401.0) in incidents(summary)


@pytest.mark.parametrize(
    ("attack", "code", "sensors"),
    [
        ("none", 0, []),
        ("bias:targets=radar,start=10,end=20", 1, ["radar"]),
        ("gaussian:moving=true", 1, [None]),
    ],
)
@pytest.mark.sweep(1)
def test_an_injected_attack_is_scored_and_fails_a_pipeline(cli, tmp_path, attack, code, sensors):
    log, config = save_csv(tmp_path / "drive.csv", drive()), save_config(tmp_path)
    options = ["--config", config, "--attack", attack, "--fail-on-attack"]
    assert [cli("replay", log, *options, "--out", tmp_path / name)[0] for name in "ab"] == [
        code
    ] * 2
    assert (tmp_path / "a/fused.csv").read_bytes() == (tmp_path / "b/fused.csv").read_bytes()
    summary = json.loads((tmp_path / "a/summary.json").read_text())
    assert [i["sensor"] for i in summary["incidents"] if i["kind"] == "attack"] == sensors
    if sensors == ["radar"]:
        assert list(summary["injected_attack"].values())[:4] == [10, 0, 1, 1]
        assert 0 < summary["injected_attack"]["max_shift"] < 0.4


@pytest.mark.sweep(1)
@pytest.mark.parametrize("seed", range(1, 5))
def test_an_honest_spiky_sonar_does_not_fail_a_pipeline(cli, tmp_path, seed):
    rng = random.Random(seed)
    rows = drive(120, lambda name, t: 2.0 * (name == "sonar" and rng.random() < 0.16))
    summary, _, _ = replayed(
        cli, save_csv(tmp_path / "a.csv", rows), save_config(tmp_path), "--fail-on-attack"
    )
    assert set(summary["incident_counts"]) == {"spikes"}


@pytest.mark.parametrize(
    ("head", "row", "encoding"),
    [
        ("time,lidar,radar,sonar", "{t},{a},{b},{c}", "utf-8-sig"),
        ("Fahrt über Land\n\n;TIME;Lidar (m);RADAR;Sonar", "7;{t};{a};{b};{c}\n", "cp1252"),
        ("time\tsonar\tradar\tlidar [mm]", "{ns}\t{c}\t{b}\t{mm}", "utf-16"),
        ("timestamp,lidar,radar,sonar", "2026-01-05T10:00:0{t}Z,{a},{b},{c}", "utf-8"),
    ],
)
@pytest.mark.sweep(1)
def test_csv_as_people_save_it_gives_the_result_of_the_clean_file(
    cli, tmp_path, head, row, encoding
):
    rows, config = [[round(value, 4) for value in row] for row in drive(2)], save_config(tmp_path)
    _, expected, _ = replayed(cli, save_csv(tmp_path / "clean.csv", rows), config)
    lines = [
        row.format(t=t, a=a, b=b, c=c, mm=a * 1000, ns=17 * 10**17 + round(t * 1e9))
        for t, a, b, c in rows
    ]
    text = "\r\n".join([head, *lines])
    (tmp_path / "saved.csv").write_bytes(
        (text.replace(".", ",") if ";" in head else text).encode(encoding)
    )
    _, found, _ = replayed(cli, tmp_path / "saved.csv", config)
    assert found["fused"] == pytest.approx(expected["fused"])
    assert np.diff(found["time"]) == pytest.approx(0.05, abs=1e-6)


def test_several_logs_get_a_folder_each(cli, tmp_path):
    logs = [
        save_csv(tmp_path / "a.csv", drive(3)),
        save_bag(tmp_path / "b", drive(3, lambda n, t: 5.0 * (n == "lidar"))),
    ]
    code, _, _ = cli(
        "replay",
        *logs,
        "--config",
        save_config(tmp_path),
        "--out",
        tmp_path / "out",
        "--fail-on-attack",
    )
    overall = json.loads((tmp_path / "out/summary.json").read_text())
    assert code == 1 and [(log["folder"], log["attack_found"]) for log in overall["logs"]] == [
        ("a", False),
        ("b", True),
    ]
    assert (tmp_path / "out/b/report.html").exists()


def test_the_output_bag_holds_the_nodes_topics(cli, tmp_path):
    from rosbags.highlevel import AnyReader

    log = save_bag(tmp_path / "in", drive(2, lambda n, t: 5.0 * (n == "radar" and t >= 1)))
    _, table, _ = replayed(cli, log, save_config(tmp_path), "--bag")
    with AnyReader([tmp_path / "out/bag"]) as reader:
        messages = [
            (c.topic, reader.deserialize(data, c.msgtype)) for c, _, data in reader.messages()
        ]
    assert [m.range for topic, m in messages if topic == "/fused/range"] == pytest.approx(
        table["fused"]
    )
    assert [m.data.tolist() for topic, m in messages if topic == "/attack/isolated"] == [
        [0, 0, 0],
        [0, 1, 0],
    ]


def test_nothing_is_overwritten_unasked_and_an_input_never(cli, tmp_path):
    config = save_config(tmp_path)
    log = save_csv(tmp_path / "fused.csv", drive(1))
    before = log.read_text()
    for options, message in [
        ([], "would replace the input"),
        (["--overwrite"], "would replace the input"),
    ]:
        code, _, error = cli("replay", log, "--config", config, "--out", tmp_path, *options)
        assert code == 2 and message in error and log.read_text() == before
    replayed(cli, log, config)
    assert cli("replay", log, "--config", config, "--out", tmp_path / "out")[0] == 2
    good = (tmp_path / "out/fused.csv").read_text()
    log.write_text(before + "9,1,2,oops\n")
    code, _, error = cli(
        "replay", log, "--config", config, "--out", tmp_path / "out", "--overwrite"
    )
    assert (
        code == 2
        and "line 22, column 'sonar'" in error
        and (tmp_path / "out/fused.csv").read_text() == good
    )


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"radar__topic": "/range/rader"}, "did you mean '/range/radar'"),
        ({"radar__topic": "/junk"}, "set radar.type to field"),
    ],
)
def test_a_wrong_topic_is_refused_with_the_fix(cli, tmp_path, settings, message):
    bag = save_bag(tmp_path / "bag", drive(1))
    code, _, error = cli(
        "replay", bag, "--config", save_config(tmp_path, **settings), "--out", tmp_path / "o"
    )
    assert code == 2 and message in error


def test_the_envelope_keeps_a_one_sample_spike_in_a_million():
    envelope = Envelope(1)
    for step in range(1_000_000):
        batch, place = divmod(step, 10_000)
        value = {7: 9.0, 93: -4.0}.get(batch, math.nan) if place == 1234 else 0.0
        envelope.add(step * 0.036, [value])
    curves = envelope.curves(["x"])
    assert len(curves["x"]) <= 4000 and (curves["x"].max(), curves["x"].min()) == (9, -4)
    assert curves["time"][curves["x"].argmax()] == pytest.approx(7 * 360 + 1234 * 0.036, abs=36)


def test_three_sectors_of_real_scans(cli, data, tmp_path):
    from rosbags.highlevel import AnyReader

    bag = data / "plotjuggler-samples/tilt_laser.bag"
    with AnyReader([bag]) as reader:
        (topic,) = [c for c in reader.connections if c.msgtype.endswith("LaserScan")]
        scans = [reader.deserialize(raw, topic.msgtype) for *_, raw in reader.messages([topic])]
    sectors = {"lidar": (-0.06, -0.02), "radar": (-0.02, 0.02), "sonar": (0.02, 0.06)}
    settings = {"method": "median"}
    for name, (start, end) in sectors.items():
        values = {
            "topic": topic.topic,
            "type": "laser_scan",
            "angle_min": start,
            "angle_max": end,
            "noise_bound": 0.5,
            "min_returns": 1,
            "timeout": 5,
        }
        settings |= {f"{name}__{key}": value for key, value in values.items()}
    config = save_config(tmp_path, **settings)
    _, table, _ = replayed(cli, bag, config)
    assert len(table) == len(scans) == 178
    compared = 0
    for scan, fused in zip(scans, table["fused"], strict=True):
        angles = scan.angle_min + scan.angle_increment * np.arange(len(scan.ranges))
        valid = (scan.ranges >= scan.range_min) & (scan.ranges <= scan.range_max)
        nearest = [
            scan.ranges[valid & (angles >= a) & (angles <= b)].min(initial=np.inf)
            for a, b in sectors.values()
        ]
        if max(nearest) < min(nearest) + 1:
            assert fused == pytest.approx(np.median(nearest))
            compared += 1
    assert compared > 100
    summary, _, _ = replayed(
        cli, bag, config, "--attack", "bias:targets=radar,magnitude=3,start=14"
    )
    (attack,) = [i for i in summary["incidents"] if i["kind"] == "attack"]
    assert (attack["sensor"], attack["start"]) == ("radar", pytest.approx(14, abs=0.1))


@pytest.mark.long
def test_a_real_radar_track_beside_two_simulated_sensors(cli, data, tmp_path):
    times, tracks = (np.load(data / "comma2k19/radar" / name) for name in ("t", "value"))
    in_lane = np.abs(tracks[:, 1]) < 1.5
    ids, counts = np.unique(tracks[in_lane, 5], return_counts=True)
    lead = in_lane & (tracks[:, 5] == ids[counts.argmax()])
    times, radar = times[lead] - times[lead][0], tracks[lead, 0]
    # Only the radar is real. The others are its median over a quarter of a second, plus noise.
    smooth = np.array([np.median(radar[np.abs(times - time) < 0.13]) for time in times])
    rng = np.random.default_rng(1)
    lidar, sonar = (smooth + rng.uniform(-b, b, len(times)) for b in (0.1, 0.3))
    log = save_csv(tmp_path / "drive.csv", np.column_stack([times, lidar, radar, sonar]).tolist())
    assert cli("calibrate", log, "--out", tmp_path / "params.yaml")[0] == 0
    assert times[-1] > 30 and not replayed(cli, log, tmp_path / "params.yaml")[0]["attack_found"]
    summary, _, _ = replayed(
        cli, log, tmp_path / "params.yaml", "--attack", "bias:targets=radar,start=15,end=25"
    )
    (attack,) = [i for i in summary["incidents"] if i["kind"] == "attack"]
    assert attack["sensor"] == "radar"
    assert [attack[key] for key in ("start", "end", "size")] == pytest.approx([15, 25, 2], abs=0.15)
