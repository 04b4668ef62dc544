"""The parameters of a simulated vehicle's nodes: the truth, unless the scenario says otherwise."""

from collections.abc import Mapping
from typing import Any

from secure_fusion_ros.cacc.config import CaccConfig, Limits, Safety, V2VConfig
from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.common.numbers import clamp
from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.fusion.inputs.config import MAX_NOISE_FRACTION, InputType
from secure_fusion_ros.parameters.groups import flatten, load_section
from secure_fusion_ros.parameters.inputs import OdometryInput
from secure_fusion_ros.plugins.peer_config import PeerKind
from secure_fusion_ros.sim.sensors import SensorModel
from secure_fusion_ros.sim.settings import Settings
from secure_fusion_ros.sim.traffic.list_sensor import ListModel
from secure_fusion_ros.sim.vehicle import VehicleModel

RANGE_RATE_TOPIC, RANGE_RATE_TYPE = "range_rate", "geometry_msgs/msg/TwistStamped"
ODOMETRY_TOPIC = "odom"
_FOR_A_CAM = {"v2v.timeout": 1.2, "v2v.speed_tolerance": 0.7, "v2v_input.use_stamp": False}


def _input_type(model: SensorModel) -> InputType:
    if isinstance(model, ListModel):
        return InputType.OBJECTS
    return InputType.RANGE if model.rate_noise is None else InputType.RANGE_AND_RATE


def told_fusion(
    settings: Settings, sensors: Mapping[str, SensorModel], values: Mapping[str, Any]
) -> FusionConfig:
    told: dict[str, Any] = {"sensors": list(sensors), "max_wait": 0.0, "seed": 1000 * settings.seed}
    for name, model in sensors.items():
        told[f"{name}.noise_bound"] = model.noise * settings.bound_factor
        fraction = min(model.noise_fraction * settings.bound_factor, MAX_NOISE_FRACTION)
        told[f"{name}.noise_fraction"] = fraction
        told[f"{name}.scale"], told[f"{name}.latency"] = model.scale, model.stamp_delay
        told[f"{name}.timeout"] = max(0.25, model.latency + 2.5 / (model.rate or settings.rate))
        told[f"{name}.miss_time"] = model.miss_time
        told[f"{name}.type"] = _input_type(model).value
        if isinstance(model, ListModel):
            told[f"{name}.field_of_view"] = model.field_of_view
            side = model.sideways_noise * settings.bound_factor + abs(model.sideways_bias)
            told[f"{name}.side_bound"] = min(side, 100.0)
            told[f"{name}.side_fraction"] = min(model.bearing_noise * settings.bound_factor, 1.0)
        if model.rate_noise:
            told[f"{name}.rate_bound"] = model.rate_noise * settings.bound_factor
        if _input_type(model) is not InputType.RANGE:  # Its messages have no room for its span.
            told[f"{name}.min_range"] = model.min_range or None
            told[f"{name}.max_range"] = model.max_range
    peer = settings.peer
    if values.get("method") == "tracking" or peer.kind is PeerKind.KALMAN or peer.plugin:
        told["range_rate.topic"] = RANGE_RATE_TOPIC
    told["range_rate.message_type"] = RANGE_RATE_TYPE
    told["range_rate.noise_bound"] = settings.range_rate_noise
    fusion = load_section(FusionConfig, "fusion", told | flatten(values))
    if fusion.sensors != tuple(sensors):
        raise InputError("fusion.sensors: leave this out; the scenario's 'sensors' give the names")
    if fusion.range_rate.topic not in ("", RANGE_RATE_TOPIC):
        raise InputError(f"fusion.range_rate.topic: the simulator's is '{RANGE_RATE_TOPIC}'")
    if fusion.odometry not in (OdometryInput(), OdometryInput(topic=ODOMETRY_TOPIC)):
        raise InputError(f"fusion.odometry: the simulator's is {{topic: {ODOMETRY_TOPIC}}}")
    for sensor in fusion.sensor_configs:
        has_rates = sensors[sensor.name].rate_noise is not None
        if sensor.topic or sensor.type is not _input_type(sensors[sensor.name]):
            raise InputError(f"fusion.{sensor.name}: a simulated sensor takes no topic and no type")
        if has_rates != (sensor.rate_bound is not None):
            raise InputError(f"fusion.{sensor.name}.rate_bound: goes with the sensor's rate_noise")
    return fusion


def told_controller(
    settings: Settings, model: VehicleModel, ahead: CaccConfig | None, values: Mapping[str, Any]
) -> CaccConfig:
    """`ahead` is the controller of its predecessor."""
    braking = min(model.max_deceleration or Limits.emergency_deceleration, 20.0)
    told = {
        "rate": settings.rate,
        "tau": model.tau,
        "actuator_delay": model.actuator_delay,
        "relative_speed.message_type": RANGE_RATE_TYPE,
        "limits.acceleration": min(model.max_acceleration or Limits.acceleration, 20.0),
        "limits.deceleration": min(Limits.deceleration, braking),
        "limits.emergency_deceleration": braking,
    }
    if ahead:
        hardest = ahead.limits.emergency_deceleration
        told["lead_deceleration"] = clamp(hardest, CaccConfig.lead_deceleration, 12.0)
    if settings.v2v.shared:
        told["v2v.position_error"] = settings.v2v.position_error
    if settings.v2v.cam:
        hidden = clamp(settings.v2v.delay + 1 / settings.rate, V2VConfig.max_delay, 1.0)
        told |= _FOR_A_CAM | {"v2v.max_delay": hidden}
    told |= flatten(values)
    if settings.peer.name:  # It replaces the kernel too, and `proven` would wait for that for ever.
        told["safety"] = Safety.REACTIVE.value
    controller = load_section(CaccConfig, "controller", told)
    if controller.rate != settings.rate:
        raise InputError("controller.rate: leave this out; the scenario's 'rate' sets it")
    if controller.relative_speed.topic not in ("", RANGE_RATE_TOPIC):
        raise InputError(
            f"controller.relative_speed.topic: the simulator's is '{RANGE_RATE_TOPIC}'"
        )
    if "speed_input" in values:
        raise InputError("controller.speed_input: leave this out; the simulator publishes 'odom'")
    return controller
