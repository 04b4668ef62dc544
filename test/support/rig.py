"""One vehicle of any size behind another, with a plant that shares no code with the product."""

import math
import random
from collections import deque
from types import SimpleNamespace

import numpy as np

from secure_fusion_ros import Detection, Mode, Pipeline
from secure_fusion_ros.common.files import config_folder
from secure_fusion_ros.parameters.ros_yaml import read_node_parameters

DT = 0.02
SENSORS = {"lidar": 0.15, "radar": 0.3, "camera": 0.5}
CAR = {
    "sensors": list(SENSORS),
    "method": "tracking",
    **{f"{name}.noise_bound": bound for name, bound in SENSORS.items()},
    "actuator_delay": 0.2,
    "headway": 0.8,
}


def shipped(name, **changes):
    values = read_node_parameters(config_folder() / f"vehicles/{name}.yaml", "cacc_node")
    return values | {"enabled": True} | {k.replace("__", "."): v for k, v in changes.items()}


def speeds(*knots):
    """A speed over time, from pairs of the two."""
    return lambda time: float(np.interp(time, *zip(*knots, strict=True)))


class Rig:
    """Any attribute may be changed between two calls of `run`."""

    def __init__(self, parameters, speed=0.0, gap=math.inf, lead=None, **more):
        self.car = Pipeline.load(parameters)
        self.config = self.car.controller.config
        self.speed, self.gap, self.lead = speed, gap, lead or (lambda time: 0.0)
        self.time = self.acceleration = self.slope = self.deadband = 0.0
        self.gain, self.pedal, self.stack = 1.0, None, None
        self.engine = math.inf
        """The most that it delivers, in m/s²."""
        self.has_imu = self.has_v2v = False
        self.odometry = lambda rig: rig.speed
        self.noise = 0.0
        """Of the odometry."""
        self.aside, self.yaw_rate = lambda rig: 0.0, lambda rig: 0.0
        vars(self).update(more)
        self._pipe = deque([None] * round(self.config.actuator_delay / DT))
        self._rng, self.log = random.Random(0), []

    @property
    def now(self):
        return round((self.time + 1) * 1e9)

    def run(self, seconds):
        """Gives what happened, as arrays."""
        start = len(self.log)
        for _ in range(round(seconds / DT)):
            self.step()
        rows = self.log[start:]
        return SimpleNamespace(**{key: np.array([row[key] for row in rows]) for key in rows[0]})

    def step(self):
        self._sense()
        step, controller = self.car.step(self.now), self.car.controller
        self.command = command = step.command
        wanted = controller.in_line(command, self.now)
        self._pipe.append(None if command.mode is Mode.STANDBY else wanted)
        self._move(self._pipe.popleft())
        self.gap += (self.lead(self.time) - self.speed) * DT
        self.time += DT
        state = {"speed": self.speed, "gap": self.gap, "acceleration": self.acceleration}
        said = {"mode": command.mode.value, "proof": step.proof, "v2v": command.v2v is not None}
        self.log.append(state | said | {"asked": wanted[1], "mismatch": command.v2v_mismatch})

    def _sense(self):
        car, now = self.car, self.now
        speed = self.odometry(self) + self._rng.uniform(-self.noise, self.noise)
        car.add_odometry(speed, self.yaw_rate(self), now, now)
        if self.has_imu:
            car.add_acceleration(self.acceleration, now, now)
        for _ in range(self.has_v2v):  # A number repeats each message.
            change = (self.lead(self.time + DT) - self.lead(self.time)) / DT
            car.add_v2v(change, change, self.lead(self.time), now, now)
        if self.stack:
            car.controller.inputs.set_stack(self.stack, now)
        for sensor in car.fusion.config.sensor_configs if len(self.log) % 2 == 0 else ():
            gap = self.gap + self._rng.uniform(-0.5, 0.5) * sensor.noise_bound
            if sensor.lists_objects:
                car.add_objects(sensor.name, [Detection(gap, self.aside(self))], now, now)
            else:
                car.add_range(sensor.name, gap, now, now)

    def _move(self, command):
        config, output = self.config, self.config.command_output
        if self.pedal is not None or command is None:
            wanted = self.pedal or 0.0
        elif output.is_speed_only:
            asked = self.gain * command[1] if command[1] > self.deadband else 0.0
            wanted = (asked - self.speed) / output.speed_preview
        else:
            wanted = min(command[0], self.engine) - self.slope
        wanted = max(wanted, -config.limits.emergency_deceleration)
        self.acceleration += (wanted - self.acceleration) * (1 - math.exp(-DT / config.tau))
        self.speed += self.acceleration * DT
        if self.speed <= 0.0:
            self.speed = self.acceleration = 0.0
