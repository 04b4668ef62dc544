"""The platoon for RViz, seen from its first car. Bends are drawn straight."""

from collections.abc import Sequence

from visualization_msgs.msg import Marker, MarkerArray

from secure_fusion_ros.nodes.ros.messages import set_time
from secure_fusion_ros.nodes.ros.topics import MARKER_FRAME
from secure_fusion_ros.sim.observed import Observed
from secure_fusion_ros.sim.world import World

GREY, BLUE, ORANGE, WHITE = (0.6, 0.65, 0.7), (0.0, 0.45, 0.7), (0.84, 0.37, 0.0), (1.0, 1.0, 1.0)


def platoon_markers(world: World, observed: Sequence[Observed]) -> MarkerArray:
    """A box and a label for each car. One of ours is orange while it detects an attack."""
    looks: dict[str, tuple[Sequence[float], str]] = {}
    for car, seen in zip(world.cars, observed, strict=True):
        isolated = [n for n, flag in zip(car.follower.sensors, seen.isolated, strict=True) if flag]
        label = "\n".join([seen.mode, f"{seen.fused:.1f}m", *isolated])
        looks[car.body.name] = ORANGE if seen.detected else BLUE, label

    markers, first = [], world.bodies[0]
    for number, car_body in enumerate(world.bodies):
        colour, label = looks.get(car_body.name, (GREY, car_body.name))
        x, y = car_body.rear + car_body.length / 2 - first.rear, car_body.left
        body = _marker("cars", number, Marker.CUBE, colour, world.now)
        body.pose.position.x, body.pose.position.y, body.pose.position.z = x, y, 0.75
        body.scale.x, body.scale.y, body.scale.z = car_body.length, car_body.width, 1.5
        text = _marker("labels", number, Marker.TEXT_VIEW_FACING, WHITE, world.now)
        text.pose.position.x, text.pose.position.y, text.pose.position.z = x, y, 6.0
        text.scale.z, text.text = 1.5, f"{car_body.speed:.1f}m/s\n{label}"
        if car_body.name not in looks and car_body is not first:  # SUMO's cars come and go.
            body.lifetime.sec = text.lifetime.sec = 1
        markers += [body, text]
    return MarkerArray(markers=markers)


def _marker(group: str, number: int, shape: int, colour: Sequence[float], now: int) -> Marker:
    marker = Marker(ns=group, id=number, type=shape)
    marker.header.frame_id = MARKER_FRAME
    set_time(marker.header.stamp, now)
    marker.color.r, marker.color.g, marker.color.b = colour
    marker.color.a = 1.0
    return marker
