"""What the page may change in a simulation, as parameters of the simulated vehicles' nodes."""

import threading
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from rcl_interfaces.srv import SetParametersAtomically
from rclpy.node import Node
from rclpy.parameter import Parameter

from secure_fusion_ros.attacks.config import EFFECTS, ON_A_SHARED_CHANNEL, AttackKind, V2VAttackKind
from secure_fusion_ros.cacc.config import Safety
from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.fusion.config import Method
from secure_fusion_ros.nodes.ros import topics
from secure_fusion_ros.nodes.view.watched_car import WatchedCar

SIMULATOR = "platoon_sim_node"
ANSWER_TIMEOUT = 10.0
_NEEDS_SEVERAL = (AttackKind.NONE, AttackKind.COLLUDE, AttackKind.MAJORITY)
_SENSOR_KINDS = {kind.value: kind for kind in AttackKind if kind not in _NEEDS_SEVERAL}
_V2V_KINDS = {kind.value: kind for kind in V2VAttackKind if kind is not V2VAttackKind.NONE}
_FROM_NOW_ON = {"start": 0.0, "end": 1e9, "period": 0.0}


class Opening(NamedTuple):
    sensor: str
    kind: str
    size: float


OPENING = Opening("radar", "ramp", 20.0)
"""The car ahead seems to pull away, so a car that believes it speeds up into it."""


class Orders:
    """`obey` runs in the server's threads, while the node spins in its own."""

    def __init__(
        self,
        node: Node,
        namespaces: Sequence[str],
        cars: Sequence[WatchedCar],
        method: Method,
        safety: Safety,
        unprotected: Sequence[bool],
    ) -> None:
        self._node, self._names, self._cars, self._method = node, namespaces, cars, method
        self._safety, self._is_ready = safety, False
        self._unprotected = list(unprotected)
        self._clients = {
            (car, name): node.create_client(
                SetParametersAtomically,
                topics.prefixed(namespace, f"{name}/set_parameters_atomically"),
            )
            for car, namespace in enumerate(namespaces)
            for name in ("attacker_node", "fusion_node", "cacc_node")
        }

    def choices(self) -> dict[str, Any]:
        return {
            "sensor_kinds": {name: EFFECTS[kind] for name, kind in _SENSOR_KINDS.items()},
            "v2v_kinds": {name: EFFECTS[kind] for name, kind in self._v2v_kinds().items()},
            "opening": OPENING._asdict(),
            "unprotected": self._unprotected,
            "ready": self._is_ready,
        }

    def _v2v_kinds(self) -> dict[str, V2VAttackKind]:
        """Only among other cars is there sure to be a shared channel."""
        is_shared = any(car.state.scene for car in self._cars)
        return {n: k for n, k in _V2V_KINDS.items() if is_shared or k not in ON_A_SHARED_CHANNEL}

    def look_around(self) -> None:
        """DDS may find one node seconds after another, and orders need them all."""
        self._is_ready = self._sees_simulator() and all(car.sensors for car in self._cars)

    def _sees_simulator(self) -> bool:
        node = self._node
        return (SIMULATOR, node.get_namespace()) in node.get_node_names_and_namespaces()

    def obey(self, order: Mapping[str, Any]) -> str:
        if not self._sees_simulator():
            raise InputError("Nothing can be changed: no simulator is running.")
        if order.get("action") == "compare" and not self._is_ready:
            raise InputError("The simulation's nodes have not all been found yet.")
        car = _one_of(order, "car", range(len(self._cars)))
        actions = [
            "attack_sensor",
            "attack_v2v",
            "stop",
            "protect",
            "unprotect",
            "compare",
            "reset",
        ]
        match _one_of(order, "action", actions):
            case "compare":
                return self._compare()
            case "reset":
                for each in range(len(self._cars)):
                    self._stop(each)
                    self._protect(each, True)
                return "No car is attacked, and all are protected."
            case "attack_sensor":
                sensor = _one_of(order, "sensor", self._cars[car].sensors)
                kind = _SENSOR_KINDS[_one_of(order, "kind", list(_SENSOR_KINDS))]
                started = self._attack(car, "attack", kind, order.get("size"), _aim(sensor))
                return f"{self._names[car]}'s {sensor}: {started}"
            case "attack_v2v":
                v2v_kind = _V2V_KINDS[_one_of(order, "kind", list(self._v2v_kinds()))]
                started = self._attack(car, "v2v_attack", v2v_kind, order.get("size"), {})
                return f"{self._names[car]}'s V2V: {started}"
            case "stop":
                self._stop(car)
                return f"{self._names[car]} is not attacked now. {self._others_attacked(car)}"
            case action:
                return self._protect(car, action == "protect")

    def _compare(self) -> str:
        """The same lie in every car, whatever was done before. Only the last is unprotected."""
        last, kind = len(self._cars) - 1, _SENSOR_KINDS[OPENING.kind]
        for car, watched in enumerate(self._cars):
            if _is_attacked(watched):
                self._stop(car)
            self._protect(car, car != last)
        for car, watched in enumerate(self._cars):
            sensor = OPENING.sensor if OPENING.sensor in watched.sensors else watched.sensors[0]
            self._attack(car, "attack", kind, OPENING.size, _aim(sensor))
        return (
            f"Each car's {sensor} now claims that the car ahead is pulling away. "
            f"Watch {self._names[last]}, which is unprotected."
        )

    def _stop(self, car: int) -> None:
        self._set(car, "attacker_node", {"attack.kind": "none", "v2v_attack.kind": "none"})

    def _others_attacked(self, car: int) -> str:
        cars = enumerate(zip(self._names, self._cars, strict=True))
        names = [name for index, (name, each) in cars if index != car and _is_attacked(each)]
        return f"Still attacked: {', '.join(names)}." if names else "No other car is either."

    def _protect(self, car: int, protected: bool) -> str:
        """A mean has no bounds, and with none `safety: proven` would only stop the car."""
        method = self._method if protected else Method.MEAN
        safety = self._safety if protected else Safety.REACTIVE
        steps = [("cacc_node", {"safety": safety.value}), ("fusion_node", {"method": method.value})]
        for node, values in steps[::-1] if protected else steps:
            if self._unprotected[car] == protected:
                self._set(car, node, values)
        self._unprotected[car] = not protected
        how = (
            f"protected, by {method.value}" if protected else "unprotected: it averages its sensors"
        )
        return f"{self._names[car]} is {how}."

    def _attack(
        self,
        car: int,
        section: str,
        kind: AttackKind | V2VAttackKind,
        size: object,
        aim: Mapping[str, object],
    ) -> str:
        size = EFFECTS[kind][0] or 0.0 if size is None else size
        if isinstance(size, bool) or not isinstance(size, int | float) or not abs(size) <= 1e6:
            raise InputError("size: expected a number of up to a million.")
        values = {"kind": kind.value, "magnitude": float(size), **_FROM_NOW_ON, **aim}
        self._set(car, "attacker_node", {f"{section}.{k}": v for k, v in values.items()})
        return f"{kind.value}{f' of size {size:g}' if EFFECTS[kind][0] else ''} has started."

    def _set(self, car: int, node: str, values: Mapping[str, object]) -> None:
        parameters = [Parameter(name, value=v).to_parameter_msg() for name, v in values.items()]
        client, answered = self._clients[car, node], threading.Event()
        if client.wait_for_service(ANSWER_TIMEOUT):
            future = client.call_async(SetParametersAtomically.Request(parameters=parameters))
            future.add_done_callback(lambda _: answered.set())
            answered.wait(ANSWER_TIMEOUT)
        if not answered.is_set():
            raise InputError(f"{node} does not answer.")
        if not (result := future.result().result).successful:
            raise InputError(f"{node} refuses: {result.reason}")


def _aim(sensor: str) -> dict[str, object]:
    return {"targets": [sensor], "count": 1, "moving": False}


def _is_attacked(car: WatchedCar) -> bool:
    return bool(any(car.state.attacked) or car.state.v2v_attacked)


def _one_of(order: Mapping[str, Any], name: str, allowed: Sequence[Any]) -> Any:
    if order.get(name) not in allowed:
        raise InputError(f"{name}: expected one of {', '.join(map(str, allowed))}.")
    return allowed[allowed.index(order[name])]
