"""Our speed from, and the command into, a vehicle stack's own messages. They are duck-typed."""

from numbers import Real

from secure_fusion_ros.cacc.config import CommandOutput, SpeedInput
from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.common.fields import FieldPath
from secure_fusion_ros.common.time import SECOND


def _checked(name: str, text: str, message: object, kind: type | None) -> FieldPath:
    """The path `text`, if it leads to a `kind` in `message`. `None` stands for a time."""
    path = FieldPath(text)
    try:
        value = path.get(message)
    except (AttributeError, LookupError, TypeError):
        raise InputError(f"{name}: {type(message).__name__} has no field '{text}'") from None
    if not (isinstance(value, kind) if kind else hasattr(value, "nanosec")):
        raise InputError(f"{name}: '{text}' is not a {kind.__name__ if kind else 'time'} field")
    return path


class SpeedReader:
    def __init__(self, config: SpeedInput, example: object) -> None:
        """Refuses a path that `example`, an empty message, shows to be wrong."""
        self._path, self._scale = FieldPath(config.field), config.scale
        if "[" not in config.field:  # An empty message's lists have nothing to check against.
            _checked("speed_input.field", config.field, example, Real)

    def __call__(self, message: object) -> float:
        try:
            return float(self._path.get(message)) * self._scale
        except (AttributeError, LookupError, TypeError, ValueError):
            return float("nan")


class CommandWriter:
    """Fills the configured fields of `message`. All others, such as steering, stay zero."""

    def __init__(self, config: CommandOutput, message: object) -> None:
        self._message = message
        self._acceleration, self._speed = (
            _checked(f"command_output.{name}", text, message, float) if text else None
            for name, text in [
                ("acceleration_field", config.acceleration_field),
                ("speed_field", config.speed_field),
            ]
        )
        self._stamps = [
            _checked("command_output.stamp_fields", text, message, None).get(message)
            for text in config.stamp_fields
        ]
        for text in config.true_fields:
            _checked("command_output.true_fields", text, message, bool).set(message, True)

    def __call__(self, acceleration: float, speed: float, now: int) -> object:
        for path, value in [(self._acceleration, acceleration), (self._speed, speed)]:
            if path:
                path.set(self._message, float(value))
        for stamp in self._stamps:
            stamp.sec, stamp.nanosec = divmod(now, SECOND)
        return self._message
