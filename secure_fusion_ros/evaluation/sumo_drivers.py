"""SUMO's own drivers in our vehicles, to compare with. They are told the true gap."""

from typing import Any

from secure_fusion_ros.attacks.v2v import V2VAttacker
from secure_fusion_ros.cacc.modes import Mode
from secure_fusion_ros.cacc.senders.beacon import Beacon
from secure_fusion_ros.cacc.spacing import CLOSING_RATE, OPENING_RATE
from secure_fusion_ros.common.numbers import clamp
from secure_fusion_ros.common.time import NEVER, SECOND
from secure_fusion_ros.sim.car import Car, Sensed
from secure_fusion_ros.sim.observed import Observed
from secure_fusion_ros.sim.scenario import Scenario

ACC, PLOEG = 1, 4
"""Plexe's numbers for its controllers."""
GAP_AT_REST = 2.0
"""That of both, in m."""
JOINING_GAP, JOINING_SPEED = 10.0, 2.0
"""Ploeg's law takes over once the gap is within so many m of ACC's, and the speed within so many
m/s of the lead's. It is linear, and has no way to approach a car."""


class SumoDriver:
    """One that uses no V2V."""

    def __init__(self, scenario: Scenario, seen: Observed) -> None:
        seen.mode, seen.cause = Mode.ACC.value, f"SUMO's {scenario.settings.traffic.model_name}"

    def step(self, sensed: Sensed, now: int) -> None:
        pass


class PloegDriver(SumoDriver):
    """Plexe's controller after Ploeg, and its ACC behind a lead whose messages do not come.

    It is told which sender is the lead, and hears the same lies as we do. It changes its time gap
    as gently as we do.
    """

    def __init__(self, scenario: Scenario, car: Car, seen: Observed, sumo: Any) -> None:
        super().__init__(scenario, seen)
        self._car, self._seen, self._cars = car, seen, sumo.vehicle
        self._config, self._dt = car.follower.controller, scenario.step_ns / SECOND
        self._aim, self._headway = scenario.settings.traffic.ploeg_headway, self._config.acc_headway
        self._attacker = V2VAttacker(car.follower.v2v_attack, car.follower.fusion.seed)
        self._lead_id: object = ""
        self._lead_name, self._heard_at = "", NEVER
        self._set("ccds", self._config.set_speed)
        self._set("ccaht", max(self._config.acc_headway, self._aim))
        self._set("ccac", ACC)

    def step(self, sensed: Sensed, now: int) -> None:
        car, seen, heard = self._car, self._seen, sensed.radio
        if (name := car.lead.name if car.lead else "") != self._lead_name:
            self._lead_name, self._lead_id, self._heard_at = name, "", NEVER
        self._lead_id = heard.true_lead.sender if heard.true_lead else self._lead_id
        _, beacons = self._attacker.corrupt((), heard.beacons, heard.true_lead, now)
        seen.v2v_attacked = self._attacker.is_active
        for beacon, _ in beacons:
            if beacon.sender == self._lead_id:
                self._hear(beacon, now)
        self._choose_controller(now - self._heard_at <= self._config.v2v.timeout * SECOND)
        command = float(self._cars.getParameter(car.body.name, "carFollowModel.ccsa").split(":")[2])
        stands = car.body.speed <= 0.0 and command < 0.0
        seen.packet = 0.0 if stands else command, car.body.acceleration, car.body.speed

    def _hear(self, beacon: Beacon, now: int) -> None:
        self._heard_at = now
        values = beacon.speed, beacon.acceleration, 0, 0, now / SECOND, beacon.wanted_acceleration
        self._set("ccpsa", ":".join(map(str, (*values, 0, 0, 0))))

    def _choose_controller(self, hears_lead: bool) -> None:
        car, seen, speed = self._car, self._seen, self._car.body.speed
        longest = max(self._config.acc_headway, self._aim)
        was_on = seen.mode == Mode.CACC.value
        is_near = car.gap <= GAP_AT_REST + longest * speed + JOINING_GAP * (1 + was_on)
        has_joined = was_on or (
            car.lead is not None and abs(car.lead.speed - speed) <= JOINING_SPEED
        )
        is_on = hears_lead and is_near and has_joined and speed <= self._config.set_speed
        if is_on and not was_on:
            self._headway = clamp((car.gap - GAP_AT_REST) / max(speed, 1.0), self._aim, longest)
        step = (self._aim if is_on else longest) - self._headway
        self._headway += clamp(step, -CLOSING_RATE * self._dt, OPENING_RATE * self._dt)
        self._set("ccph", self._headway)
        self._set("ccaht", self._headway)
        self._set("ccac", PLOEG if is_on else ACC)
        seen.mode = (Mode.CACC if is_on else Mode.ACC).value
        seen.sender = str(self._lead_id) if is_on else ""

    def _set(self, name: str, value: object) -> None:
        self._cars.setParameter(self._car.body.name, f"carFollowModel.{name}", str(value))
