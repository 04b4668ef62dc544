"""An object that is given by its outline."""

from secure_fusion_ros.bounds.polygon import Polygon, within
from secure_fusion_ros.bounds.round import MAX_GAP
from secure_fusion_ros.common.numbers import clamp
from secure_fusion_ros.fusion.inputs.config import WIDEST, SensorConfig
from secure_fusion_ros.fusion.inputs.detections import Detection
from secure_fusion_ros.fusion.inputs.path import beside


def nearest_face(corners: Polygon, curvature: float, sensor: SensorConfig) -> Detection:
    """Of what is wider than a vehicle, such as a wall, only the part nearest to our path counts."""
    outline = [(x, beside(x, y, curvature)) for x, y in corners]
    if max(x for x, _ in outline) < 0.0:
        return Detection(*corners[0])
    right, left = min(y for _, y in outline), max(y for _, y in outline)
    if left - right > WIDEST:
        near = clamp(0.0, right, left)
        reach = sensor.half_lane / 2
        outline = within(outline, (-MAX_GAP, MAX_GAP), (near - reach, near + reach)) or outline
        right, left = min(y for _, y in outline), max(y for _, y in outline)
    x, aside = max(min(x for x, _ in outline), 0.0), (left + right) / 2
    y = aside - beside(x, 0.0, curvature)
    return Detection(x, y + aside - beside(x, y, curvature), left - right)
