"""`sensor_msgs/Range` carries float32."""

import math
from ctypes import c_float

LARGEST = 3.4e38


def as_float32(value: float) -> float:
    """`value` as it comes out of a message. A finite value stays finite, however large."""
    if not -LARGEST <= value <= LARGEST and math.isfinite(value):
        value = math.copysign(LARGEST, value)
    return c_float(value).value
