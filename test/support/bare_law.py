"""The node's law in time, on a vehicle stepped by SciPy: it shares nothing with the analysis."""

import numpy as np
from scipy.linalg import expm

from secure_fusion_ros.cacc.law import demand, spacing_error
from secure_fusion_ros.common.numbers import approach


class Car:
    """Position, speed and acceleration about a steady drive. The delay may be part of a step."""

    def __init__(self, tau, delay, dt):
        system = np.eye(4, k=1)
        system[2, 2:] = -1 / tau, 1 / tau
        steps, part = divmod(round(delay / dt, 9), 1.0)
        self._early, self._late = (expm(system * dt * share)[:3] for share in (part, 1 - part))
        self._pipe = [0.0] * (int(steps) + 1)
        self.state = np.zeros(3)

    def step(self, command):
        self._pipe.append(command)
        state = self._early @ [*self.state, self._pipe.pop(0)]
        self.state = self._late @ [*state, self._pipe[0]]


def follow(gains, setting, lead_commands, first_error=0.0, noise=None):
    """The follower's commands. `noise` maps inputs of the law to a series of their errors."""
    dt, headway, sensing = 1 / setting.rate, setting.headway, setting.sensing.value
    lead, own = (Car(setting.tau, setting.actuator_delay, dt) for _ in range(2))
    link = [(0.0, 0.0, 0.0)] * round(setting.v2v_delay / dt)
    commands, command, previous = [], 0.0, 0.0
    for step, lead_command in enumerate(lead_commands):
        wrong = {name: series[step] for name, series in (noise or {}).items()}
        link.append((lead_command, *lead.state[1:]))
        feedforward, lead_speed, lead_acceleration = link.pop(0)
        speed = own.state[1] + wrong.get("own_speed", 0.0)
        acceleration = own.state[2] + wrong.get("own_acceleration", 0.0)
        relative_speed = lead_speed - speed if sensing == "v2v" else lead.state[1] - own.state[1]
        if sensing == "feedforward_only":
            lead_acceleration = lead.state[2]
        gap = lead.state[0] - own.state[0] + first_error + wrong.get("gap", 0.0)
        wish = demand(
            gains,
            headway,
            spacing_error(gap, speed, headway, 0.0),
            relative_speed + wrong.get("lead_speed", 0.0),
            acceleration,
            (acceleration - previous) / dt,
            lead_acceleration + wrong.get("lead_acceleration", 0.0),
            feedforward + wrong.get("lead_command", 0.0),
        )
        command, previous = approach(command, wish, headway, dt), acceleration
        commands.append(command)
        lead.step(lead_command)
        own.step(command)
    return np.array(commands)


def growth(gains, setting, duration):
    """After a spacing error: the largest command of the last quarter over that of the second."""
    commands = follow(gains, setting, np.zeros(round(duration * setting.rate)), first_error=1.0)
    quarters = np.array_split(np.abs(commands), 4)
    return quarters[3].max() / quarters[1].max()
