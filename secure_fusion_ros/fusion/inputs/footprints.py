"""The face that an object turns to us."""

from secure_fusion_ros.bounds.round import MAX_GAP
from secure_fusion_ros.common.numbers import clamp
from secure_fusion_ros.fusion.inputs.config import OUR_SHARE, WIDEST, Reference, SensorConfig
from secure_fusion_ros.fusion.inputs.detections import Detection
from secure_fusion_ros.fusion.inputs.path import beside
from secure_fusion_ros.fusion.inputs.shapes import Shape
from secure_fusion_ros.safety.polygon import Polygon, box, within


def nearest_face(
    x: float, y: float, shape: Shape, curvature: float, sensor: SensorConfig
) -> Detection:
    """Of a shape at this position. One that is wholly behind us keeps a negative `x`."""
    is_rear = sensor.object_reference is Reference.REAR
    if shape.outline:
        return _of_outline(shape.outline, curvature, sensor)
    near = x if is_rear else x - shape.length / 2
    if shape.width > WIDEST:
        sides = y - shape.width / 2, y + shape.width / 2
        return _of_outline(box((near, near + shape.length), sides), curvature, sensor)
    return Detection(max(near, 0.0) if x > 0.0 else x, y, shape.width)


def _of_outline(corners: Polygon, curvature: float, sensor: SensorConfig) -> Detection:
    """Of what is wider than a vehicle, such as a wall, only the part nearest to our path counts."""
    outline = [(x, beside(x, y, curvature)) for x, y in corners]
    if max(x for x, _ in outline) < 0.0:
        return Detection(*corners[0])
    right, left = min(y for _, y in outline), max(y for _, y in outline)
    if left - right > WIDEST:
        near = clamp(0.0, right, left)
        reach = OUR_SHARE * sensor.half_lane
        outline = within(outline, (-MAX_GAP, MAX_GAP), (near - reach, near + reach)) or outline
        right, left = min(y for _, y in outline), max(y for _, y in outline)
    x, aside = max(min(x for x, _ in outline), 0.0), (left + right) / 2
    y = aside - beside(x, 0.0, curvature)
    return Detection(x, y + aside - beside(x, y, curvature), left - right)
