"""The controller in closed loop with one vehicle and exact inputs."""

from secure_fusion_ros.cacc.config import CaccConfig
from secure_fusion_ros.cacc.controller import CaccController
from secure_fusion_ros.cacc.modes import Mode
from secure_fusion_ros.sim.vehicle import Vehicle, VehicleModel

DT = 0.02


class Loop:
    """Follows a car at a steady speed. `run` can replace any input, or silence it with `None`."""

    def __init__(self, speed=20.0, gap=19.0, lead_speed=None, slope=0.0, vehicle=None, **settings):
        values = {"headway": 0.8, "actuator_delay": 0.2, **settings}
        self.controller = CaccController(CaccConfig.load(values))
        self.car = Vehicle(VehicleModel(actuator_delay=0.2, **(vehicle or {})), 0.0, speed, DT)
        self.lead_position, self.lead_speed = gap, speed if lead_speed is None else lead_speed
        self.now, self.commands, self.slope = 10**9, [], slope

    @property
    def gap(self):
        return self.lead_position - self.car.position

    def run(self, seconds, **replaced):
        start = len(self.commands)
        for _ in range(round(seconds / DT)):
            values = {
                "gap": self.gap,
                "speed": self.car.speed,
                "acceleration": self.car.acceleration,
                "relative_speed": self.lead_speed - self.car.speed,
                "v2v_command": 0.0,
                "v2v_speed": self.lead_speed,
            } | replaced
            inputs = self.controller.inputs.named()
            for name, value in values.items():
                value = value(self) if callable(value) else value
                if value is not None:
                    inputs[name].set(value, self.now, self.now)
            command = self.controller.step(self.now)
            self.commands.append(command)
            self.car.step(
                0.0 if command.mode is Mode.STANDBY else command.acceleration - self.slope
            )
            self.lead_position += self.lead_speed * DT
            self.now += round(DT * 1e9)
        return self.commands[start:]


def modes(commands):
    return [c.mode for i, c in enumerate(commands) if not i or c.mode is not commands[i - 1].mode]
