"""The gap that `safety: proven` keeps in closed loop, and what is left after hidden braking."""

from itertools import product

from adversary import SENSORS

from secure_fusion_ros.evaluation.offline import simulate
from secure_fusion_ros.sim.scenario_file import load_scenario

SPEED, BRAKE_TIME = 25.0, 20.0
SETTINGS = [
    *("vehicles=1", "duration=26", f"initial_speed={SPEED}", "leader.speeds=[]"),
    f"leader.accelerations=[[{BRAKE_TIME}, -8]]",
    "controller={safety: proven, headway: 0.3}",
    "attack=worst_case:period=2",
    f"v2v_attack=freeze_speed:start={BRAKE_TIME - 1}",
]

if __name__ == "__main__":
    print("sensors, our brakes: gap / speed, headway, least gap")
    for name, (scenario, *sensors) in SENSORS.items():
        for brakes, rates in product((8, 9), ("null", 0.2)):
            settings = [*SETTINGS, *sensors, f"vehicle.max_deceleration={brakes}"]
            settings.append(f"sensors.*.rate_noise={rates}")
            _, car = simulate(load_scenario(scenario, settings)).series
            gap = car["gap"][(car["time"] > BRAKE_TIME - 5) & (car["time"] < BRAKE_TIME)].mean()
            times = f"{gap / SPEED:.2f} s, {(gap - 3.0) / SPEED:.2f} s"
            print(f"{name}, {brakes} m/s², rate noise {rates}: {times}, {car['gap'].min():.1f} m")
