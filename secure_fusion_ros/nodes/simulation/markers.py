"""The platoon for RViz, seen from a frame that moves with the leader."""

from collections.abc import Sequence

from visualization_msgs.msg import Marker, MarkerArray

from secure_fusion_ros.nodes.ros.messages import set_time
from secure_fusion_ros.nodes.ros.topics import MARKER_FRAME
from secure_fusion_ros.sim.trace import Observed
from secure_fusion_ros.sim.vehicle import Vehicle
from secure_fusion_ros.sim.world import World

GREY, BLUE, ORANGE, WHITE = (0.6, 0.65, 0.7), (0.0, 0.45, 0.7), (0.84, 0.37, 0.0), (1.0, 1.0, 1.0)


def platoon_markers(
    world: World, observed: Sequence[Observed], sensors: Sequence[str]
) -> MarkerArray:
    """A box and a label for each car. A follower is orange while it detects an attack."""
    cars: list[tuple[Vehicle, tuple[float, ...], str]] = [(world.leader, GREY, "leader")]
    for car, seen in zip(world.cars, observed, strict=True):
        isolated = [name for name, flag in zip(sensors, seen.isolated, strict=True) if flag]
        label = "\n".join([seen.mode, f"{seen.fused:.1f}m", *isolated])
        cars.append((car.vehicle, ORANGE if seen.detected else BLUE, label))

    markers = []
    for number, (vehicle, colour, label) in enumerate(cars):
        length = vehicle.model.length
        x = vehicle.position + length / 2 - world.leader.position
        body = _marker("cars", number, Marker.CUBE, colour, world.now)
        body.pose.position.x, body.pose.position.z = x, 0.75
        body.scale.x, body.scale.y, body.scale.z = length, 1.8, 1.5
        text = _marker("labels", number, Marker.TEXT_VIEW_FACING, WHITE, world.now)
        text.pose.position.x, text.pose.position.z = x, 6.0
        text.scale.z, text.text = 1.5, f"{vehicle.speed:.1f}m/s\n{label}"
        markers += [body, text]
    return MarkerArray(markers=markers)


def _marker(group: str, number: int, shape: int, colour: Sequence[float], now: int) -> Marker:
    marker = Marker(ns=group, id=number, type=shape)
    marker.header.frame_id = MARKER_FRAME
    set_time(marker.header.stamp, now)
    marker.color.r, marker.color.g, marker.color.b = colour
    marker.color.a = 1.0
    return marker
