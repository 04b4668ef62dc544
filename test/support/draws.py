"""Random plays within the assumptions of docs/proof.md."""

import random

from secure_fusion_ros import InputError
from secure_fusion_ros.cacc.proof.price import provable_spacing, speed_within_sight
from secure_fusion_ros.fusion.sight import Timing, forecast_sight, sure_range
from support.free_play import GRAVITY, Play, Sensor

SPEED_OUTPUT = {"topic": "v", "message_type": "geometry_msgs/msg/Twist", "speed_field": "linear.x"}
SOFT_GAINS = {"kp": 0.2, "kd": 0.7, "kdd": 0}


def any_sensors(rng, rate):
    rates, misses = rng.random() < 0.4, rng.random() < 0.5
    return [
        Sensor(
            bound=rng.choice([0.1, rng.uniform(0.05, 0.8), rng.uniform(0.05, 2)]),
            span=rng.choice([rng.uniform(25, 80), rng.uniform(80, 200)]),
            every=max(round(rate / rng.choice([5, 10, 10, 14, 20, 20, 50])), 1),
            late=round(rng.uniform(0, 0.14) * rate),
            fraction=rng.choice([0, 0, rng.uniform(0, 0.03)]),
            rate_bound=rng.uniform(0.05, 0.5) if rates and rng.random() < 0.9 else None,
            miss_time=rng.choice([0, 0.15, 0.3]) if misses else 0.0,
            miss_chance=rng.choice([0.05, 0.05, 0.5]),
            noise=rng.choice(["white", "white", "edges", "long", "short", "swing"]),
            swing=rng.uniform(0.3, 4),
        )
        for _ in range(rng.choice([3, 3, 3, 3, 4, 5]))
    ]


def any_play(seed):
    """Sensors, a vehicle and V2V. The drive is still to be chosen."""
    rng = random.Random(f"play {seed}")
    rate, slope, takes_speed = rng.choice([20, 50]), rng.choice([0, 0, 0.08]), rng.random() < 0.25
    controller = {
        "rate": rate,
        "tau": rng.choice([0.1, rng.uniform(0.05, 0.5)]),
        "actuator_delay": rng.choice([0, 0.1, 0.2]),
        "headway": rng.uniform(0.4, 1.0),
        "acc_headway": rng.uniform(0.4, 1.5),
        "guard_margin": rng.choice([0.5, 1, 1, 3]),
        "max_slope": slope,
        "lead_deceleration": rng.choice([8, rng.uniform(4, 9)]),
        "limits.emergency_deceleration": rng.choice([8, rng.uniform(4.5, 9)]),
        "limits.emergency_jerk": rng.choice([5, 20, 50]),
    }
    if takes_speed:
        loop = rng.uniform(0.2, 0.8)
        controller |= {"command_output": SPEED_OUTPUT | {"speed_preview": loop}, "max_slope": 0}
        controller["tau"] = rng.uniform(0.02, loop / 4)
    play = Play(seed, any_sensors(rng, rate), controller, 0.0, 0.0, 0.0, duration=14.0)
    play.fusion = {"method": rng.choice(["subset", "median", "interval", "tracking"])}
    play.push = 0.0 if takes_speed else GRAVITY * slope * rng.choice([1, rng.uniform(-1, 1)])
    play.odometry_scale = rng.choice([0.99, 1.01, rng.uniform(0.99, 1.01)])
    play.v2v = rng.choice(["honest", "silent", "steady", "luring", "braking", "wild"])
    try:
        play.configs()
    except InputError:  # The default gains do not suit this vehicle.
        controller |= SOFT_GAINS
    return rng, play


def timings(play):
    rate = play.configs()[1].rate
    return [Timing(sensor.every / rate, sensor.late / rate) for sensor in play.sensors]


def provable_gap(play, speed):
    (fusion, cacc), gap = play.configs(), 0.0
    for _ in range(5):
        sight = forecast_sight(fusion, timings(play), gap)
        at_rest, headway = provable_spacing(cacc, sight, speed, play.push)
        gap = at_rest + headway * speed
    return gap


def promised_speed(play):
    """As `secure-fusion headway` prints it."""
    fusion, cacc = play.configs()
    sure = sure_range(fusion, timings(play), [sensor.span for sensor in play.sensors])
    sight = forecast_sight(fusion, timings(play), 0.0)._replace(age=0.0)
    return speed_within_sight(cacc, sight, sure, 0.0)


def dangerous_play(seed):
    """The car ahead does its worst, and the fusion's messages may not arrive."""
    rng, play = any_play(seed)
    braking = play.controller["lead_deceleration"]
    play.speed = play.lead_speed = rng.uniform(2, 33)
    play.controller["set_speed"] = min(play.speed + 4, 35)
    play.gap = provable_gap(play, play.speed) * rng.uniform(1, 1.3)
    if rng.random() < 0.2:
        play.lead_speed, play.gap = 0.0, 2 * play.gap + play.speed**2 / 12
    time = rng.uniform(2, 5)
    while time < play.duration:
        play.manoeuvres.append(
            (time, rng.choice([-braking, -braking, rng.uniform(-braking, 2), 2]))
        )
        time += rng.choice([rng.uniform(0.1, 2), 6])
    play.single_topics = rng.random() < 0.4
    if rng.random() < 0.5:
        play.loss, play.jitter = rng.choice([0, 0.05, 0.3]), rng.choice([0, 0.05, 0.2])
        play.blackouts = rng.choice([0, 0.2])
    return play


def quiet_play(seed):
    """A steady car ahead or an empty road, at no more than the promised speed."""
    rng, play = any_play(seed)
    play.speed = min(promised_speed(play), 35) * rng.choice([1, rng.uniform(0.3, 1)])
    play.lead_speed, play.controller["set_speed"] = play.speed, play.speed
    play.gap = provable_gap(play, play.speed) + rng.choice([0, 0, 0, rng.uniform(0, 60), 5000])
    play.lies_from = 3.0
    return play
