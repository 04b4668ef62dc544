"""`safety: proven`, against a simulation that shares no code with the envelope."""

import math
import random
import re

import pytest

from secure_fusion_ros.bounds.round import Round, Sight
from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.cacc.controller import CaccController
from secure_fusion_ros.cacc.diagnosis import findings
from secure_fusion_ros.cacc.modes import Mode
from secure_fusion_ros.cacc.proof.kernel import Kernel
from secure_fusion_ros.cacc.signals import Inputs
from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.evaluation.adversary import search
from secure_fusion_ros.safety.envelope import Assumptions, Outlook, look_ahead
from secure_fusion_ros.safety.kinematics import Motion
from secure_fusion_ros.safety.monitor import Proof
from secure_fusion_ros.safety.vote import Piece
from secure_fusion_ros.sim.vehicle import Vehicle, VehicleModel
from support.driving import drive, each
from support.loop import DT, Loop, modes

BOUNDS = {"lower": lambda loop: loop.gap - 0.3, "upper": lambda loop: loop.gap + 0.3}


def test_with_stronger_brakes_the_cars_come_nearest_before_they_stand():
    # 6 m/s faster and braking 6 m/s² harder: 3 m are lost in the first second, and then won back.
    assumed = Assumptions(lead_deceleration=2, deceleration=8, jerk=50, push=0, period=0.02)
    end = look_ahead(Outlook(Motion(0, 26), Motion(10, 20), 10), [(-8, 20)], assumed)
    assert end.least_gap == pytest.approx(7) and end.theirs.position - end.ours.position > 60


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.sweep(6)
def test_no_law_and_no_lie_within_the_bounds_gets_through_the_envelope(seed):
    rng = random.Random(seed)
    rate, tau, delay = rng.choice([20, 50]), rng.uniform(0.05, 0.5), rng.choice([0, 0.1, 0.2])
    ours, theirs, jerk = rng.uniform(4, 10), rng.uniform(3, 10), rng.choice([5, 20, 50])
    slope, scale = rng.choice([0, 0.1]), rng.uniform(0.9901, 1.01)
    config = CaccConfig.load(
        {"safety": "proven", "rate": rate, "tau": tau, "actuator_delay": delay, "max_slope": slope}
        | {"kp": 0.2, "kd": 0.7, "kdd": 0, "lead_deceleration": theirs}
        | {"limits.emergency_deceleration": ours, "limits.emergency_jerk": jerk}
    )
    dt, width, every, late = 1 / rate, rng.uniform(0.05, 4), rng.randint(1, 3), rng.randint(0, 2)
    car = Vehicle(VehicleModel(tau, delay, grade=-slope), 0.0, rng.uniform(0, 25), dt)
    lead, lead_speed, lead_acceleration = 70 + car.speed**2 / 4, rng.uniform(0, 30), 0.0
    kernel, inputs = Kernel(config), Inputs()
    command, greedy, lie, gaps, limited = 0.0, True, 0.0, [], 0
    for step in range(40 * rate):
        now = 10**9 + step * 10**9 // rate
        gaps.append(lead - car.position)
        if rng.random() < dt:
            lie, greedy = rng.choice([0.0, 1.0, rng.random()]), rng.random() < 0.8
            lead_acceleration = rng.choice([-theirs, 0.0, 2.0, rng.uniform(-theirs, 3)])
        if step % every == 0 and step >= late:
            low = gaps[step - late] - lie * width
            for signal, value in [
                (inputs.gap, low),
                (inputs.lower, low),
                (inputs.upper, low + width),
            ]:
                signal.set(value, now - late * 10**9 // rate, now)
        inputs.speed.set(car.speed * scale, now, now)
        wanted = 2.0 if greedy else rng.uniform(-ours, 2.0)
        inputs.collect_rounds(now, config.gap_timeout)
        kernel.watch(inputs, math.nan, now)
        kernel.monitor.advance(now)
        command = kernel.limit(wanted, None)
        limited += command < wanted
        car.step(command)
        speed = max(lead_speed + lead_acceleration * dt, 0.0)
        lead, lead_speed = lead + (lead_speed + speed) / 2 * dt, speed
        assert step < 2 * rate or kernel.state is Proof.HOLDS
    assert limited > 0 and min(gaps) >= config.margin


@pytest.mark.slow
@pytest.mark.long
def test_an_adversary_finds_a_collision_only_without_the_proof():
    settings = ["controller.headway=0.5", "vehicle.max_deceleration=8"]
    assert search("highway", settings, runs=12).least < 0.4
    assert search("highway", [*settings, "controller.safety=proven"], runs=12).least > 0.95


@pytest.mark.parametrize(
    ("lack", "state"),
    [
        ({"widest": math.nan}, Proof.NO_QUORUM),
        ({"gap": math.inf, "lower": math.inf, "upper": math.inf}, Proof.NO_BOUNDS),
    ],
)
def test_a_failed_assumption_is_said_and_is_no_emergency(lack, state):
    loop = Loop(gap=25.0, safety="proven")
    loop.run(20, widest=0.6, **BOUNDS)
    proof = loop.controller.kernel
    assert proof.state is Proof.HOLDS and proof.margin >= 1
    (*_, command) = loop.run(0.3, **{"widest": 0.6} | BOUNDS | lack)
    assert proof.state is state and loop.controller.proof == state.value
    assert "does not hold" in str(findings(loop.controller, command, loop.now))
    loop.run(10, widest=0.6, **BOUNDS)
    assert proof.state is Proof.HOLDS
    assert min(command.acceleration for command in loop.commands) > -1


@pytest.mark.parametrize(
    ("lack", "state"),
    [
        ({"lower": math.nan}, "no bounds"),
        ({"lower": None}, "no bounds"),
        (dict.fromkeys(["gap", "lower", "upper", "widest"]), "no bounds"),
        (dict.fromkeys(["gap", "lower", "upper", "widest"], math.nan), "no quorum"),
        (dict.fromkeys(["gap", "lower", "upper", "widest", "speed"]), "own speed unknown"),
    ],
)
@pytest.mark.sweep(2)
def test_with_no_news_it_stops_behind_the_floor_and_drives_on_with_the_next(lack, state):
    loop = Loop(safety="proven")
    loop.run(8, widest=0.6, **BOUNDS)
    worst_stop = loop.lead_position + 20**2 / (2 * 8)
    loop.run(6, **{"widest": 0.6} | BOUNDS | lack)
    assert loop.controller.proof == state
    assert loop.car.speed < 0.01 and loop.car.position <= worst_stop - 1
    loop.run(4, widest=0.6, **BOUNDS)
    assert loop.controller.proof == "holds" and loop.car.speed > 3


@pytest.mark.parametrize("speed", [2.0, 3.0])
def test_in_a_queue_it_slows_early_for_a_floor_that_stands_where_it_knows_of_no_car(speed):
    loop = Loop(speed=speed, gap=15.0, safety="proven", set_speed=speed)
    loop.run(3, widest=0.6, **BOUNDS)
    commands = loop.run(12, **{"widest": 0.6} | BOUNDS | {"lower": None})
    assert loop.car.speed < 0.1 and min(each.acceleration for each in commands) > -3.5


def test_a_car_that_swerves_through_takes_away_no_floor():
    loop = Loop(speed=25.0, gap=23.0, safety="proven")  # Enough for 0.1 s without news.
    loop.run(8, widest=0.6, **BOUNDS)
    loop.run(0.1, gap=10.0, lower=9.7, upper=10.3, widest=0.6)
    assert loop.controller.proof == "too close"
    while loop.car.speed:
        loop.lead_speed = max(loop.lead_speed - 7.8 * DT, 0.0)
        loop.run(DT, widest=0.6, v2v_speed=25.0, **BOUNDS)
        assert loop.gap >= 1


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.sweep(3)
def test_no_round_however_wild_breaks_the_controller(seed):
    rng, controller = random.Random(seed), CaccController(CaccConfig.load({"safety": "proven"}))
    wild = [math.nan, math.inf, -math.inf, 1e39, -1e39, 0.0, 9e5, 1e6, -3.0]

    def value(usual):
        return rng.choice(wild) if rng.random() < seed / 30 else usual + rng.gauss(0, 0.3)

    now = 10**18
    for _ in range(1000):
        now += rng.choice([0, 2 * 10**7, 2 * 10**7, 10**8])
        pieces = [Piece(value(x), value(x + 2), value(-1), value(1)) for x in (20, 24, 60)]
        sight = rng.choice([None, Sight(value(2), value(0.5), value(1))])
        stamp = rng.choice([now, now, now - 10**8, now + 10**8, 0])
        controller.inputs.set_round(
            Round(stamp, value(21), pieces[: rng.randint(0, 3)], sight), now
        )
        controller.inputs.speed.set(value(5), now, now)
        assert -8 <= controller.step(now).acceleration <= 2


def test_after_a_cut_in_it_falls_back_inside_the_envelope_without_an_emergency():
    settings = ("vehicles=1", "duration=30", "leader.speeds=[[0, 25]]", "cut_in={time: 5, gap: 12}")
    summary, (_, car) = drive("road", *settings)
    holds = dict(zip(car["time"].round(2), car["proof_holds"], strict=True))
    assert (holds[4.0], holds[6.0], holds[29.0]) == (1, 0, 1)
    assert "emergency" not in each(summary, "time_in_mode")[0]


def test_it_does_not_engage_without_bounds_or_without_the_supervisor():
    commands = Loop(safety="proven").run(2)
    assert modes(commands) == [Mode.STANDBY] and "noise_bound" in commands[-1].reason
    with pytest.raises(InputError, match="needs the supervisor"):
        CaccConfig.load({"safety": "proven", "supervisor": False})


def test_with_no_target_it_drives_no_faster_than_it_can_stop_within_its_sight():
    loop = Loop(speed=10.0, safety="proven")
    commands = loop.run(40, gap=math.inf, lower=40.0, upper=math.inf)
    speed = loop.car.speed
    assert 30 < 0.4 * speed + speed**2 / 16 < 39
    assert min(command.acceleration for command in commands) > -0.5


def test_the_command_the_diagnostics_and_the_car_agree_on_the_headway(cli, tmp_path):
    (tmp_path / "car.yaml").write_text(
        "/**:\n  ros__parameters:\n    sensors: [a, b, c]\n    actuator_delay: 0.2\n"
        "    safety: proven\n"
        "    a: {noise_bound: 0.1}\n    b: {noise_bound: 0.2}\n    c: {noise_bound: 0.3}\n"
    )
    sensors = [f"--sensor={name}=1000,0" for name in "abc"]
    code, out, _ = cli("headway", tmp_path / "car.yaml", "--speed=20", *sensors)
    _, headway, _, gap = map(float, out.splitlines()[2].split())
    for safety in ("reactive", "proven"):
        loop = Loop(safety=safety, headway=0.5)
        (*_, command) = loop.run(30, **BOUNDS)
        (found,) = (f for f in findings(loop.controller, command, loop.now) if f.name == "proof")
        assert found.values["provable_headway"] == pytest.approx(headway, abs=0.01)
    assert code == 0 and loop.gap == pytest.approx(gap, abs=0.2)


def test_the_command_refuses_a_file_without_bounds(cli, tmp_path):
    (tmp_path / "car.yaml").write_text("/**:\n  ros__parameters:\n    sensors: [a, b, c]\n")
    code, _, error = cli("headway", tmp_path / "car.yaml")
    assert code == 2 and "noise_bound" in error


def test_the_command_prints_the_speed_that_stops_within_the_shortest_span(cli, tmp_path):
    (tmp_path / "car.yaml").write_text(
        "/**:\n  ros__parameters:\n    sensors: [a, b, c]\n    a: {noise_bound: 0.1}\n"
        "    b: {noise_bound: 0.2, max_range: 200}\n    c: {noise_bound: 1, max_range: 60}\n"
    )

    def promise(*options):
        code, out, _ = cli("headway", tmp_path / "car.yaml", *options)
        assert code == 0
        return [
            float(number) for number in re.search(r"up to (\S+) m/s: .* the (\S+) m", out).groups()
        ]

    speed, distance = promise()
    assert distance == 60 - 2 * 1 - 40 * (0.1 + 0.1)
    assert speed * 0.28 + speed**2 / 16 == pytest.approx(distance - 3, rel=0.03)
    assert promise("--sensor=a=10,0.1,30")[1] == 30 - 2 * 0.1 - 8
    assert cli("headway", tmp_path / "car.yaml", "--sensor=a=10,0.1,-3")[0] == 2


@pytest.mark.slow
@pytest.mark.long
def test_with_lists_an_adversary_does_not_get_within_the_margin():
    found = search("lanes", ["controller.acc_headway=0.6"], runs=6)
    assert 1 <= found.least < 5 and "cars.lead" in found.run.command


def test_the_command_says_what_lists_cover(cli, tmp_path):
    (tmp_path / "car.yaml").write_text(
        "/**:\n  ros__parameters:\n    sensors: [a, b, c]\n    a: {noise_bound: 0.1}\n"
        "    b: {type: objects, noise_bound: 0.2, side_bound: 0.3, min_range: 4}\n"
        "    c: {type: objects, noise_bound: 1}\n"
    )
    out = " ".join(cli("headway", tmp_path / "car.yaml")[1].split())
    assert "within 1 m of the middle" in out and "listed there by c: give a side_bound" in out
    assert "blind zone, of 4.0 m" in out
