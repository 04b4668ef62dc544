"""Reading and writing the configured fields of a stack's own messages, which are duck-typed."""

import copy
import math
from numbers import Real

from secure_fusion_ros.cacc.stack.config import (
    CommandOutput,
    OverrideInput,
    SpeedInput,
)
from secure_fusion_ros.cacc.stack.in_line import StackCommand
from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.common.fields import FieldPath
from secure_fusion_ros.common.time import SECOND


def _checked(name: str, text: str, example: object, kind: type | None) -> FieldPath:
    """The path `text`, if it leads to a `kind` in `example`. `None` stands for a time."""
    path = FieldPath(text)
    try:
        value = path.get(example)
    except (AttributeError, LookupError, TypeError):
        raise InputError(f"{name}: {type(example).__name__} has no field '{text}'") from None
    if not (isinstance(value, kind) if kind else hasattr(value, "nanosec")):
        raise InputError(f"{name}: '{text}' is not a {kind.__name__ if kind else 'time'} field")
    return path


def readable(name: str, text: str, example: object, kind: type = Real) -> FieldPath:
    # An empty message's lists have nothing to check against.
    return FieldPath(text) if "[" in text else _checked(name, text, example, kind)


class SpeedReader:
    def __init__(self, config: SpeedInput, example: object) -> None:
        """Refuses a path that `example`, an empty message, shows to be wrong."""
        self._path = readable("speed_input.field", config.field, example)
        self._scale = config.scale

    def __call__(self, message: object) -> float:
        return self._path.number(message) * self._scale


def yaw_rate_path(config: SpeedInput, example: object) -> FieldPath:
    return readable("speed_input.yaw_rate_field", config.yaw_rate_field, example)


def driver_acts(config: OverrideInput, message: object) -> bool:
    value = FieldPath(config.field).number(message)
    if math.isnan(value):
        kind = type(message).__name__
        raise InputError(f"override.field: {kind} has no flag or number at '{config.field}'")
    return value in config.driver_values if config.driver_values else value != 0.0


class CommandFields:
    """The fields of the stack's command that set its speed. No other is ever touched."""

    def __init__(self, config: CommandOutput, example: object) -> None:
        def path(name: str, text: str, kind: type | None) -> FieldPath:
            return _checked(f"command_output.{name}", text, example, kind)

        self._acceleration, self._speed = (
            path(name, text, float) if (text := getattr(config, name)) else None
            for name in ("acceleration_field", "speed_field")
        )
        self._stamps = [path("stamp_fields", text, None) for text in config.stamp_fields]
        self._turns = [path("turn_fields", text, float) for text in config.turn_paths]
        self._limits = [path("speed_field", text, float) for text in config.limit_paths]
        self._flags = [path("true_fields", text, bool) for text in config.true_fields]

    def read(self, message: object) -> StackCommand:
        if not all(math.isfinite(turn.number(message)) for turn in self._turns):
            return StackCommand(math.nan, math.nan)
        limit = abs(self._limits[0].number(message)) if self._limits else 0.0
        return StackCommand(
            acceleration=self._acceleration.number(message) if self._acceleration else None,
            speed=self._speed.number(message) if self._speed else None,
            limit=limit if limit > 0.0 else math.inf,
        )

    def written(
        self,
        message: object,
        acceleration: float,
        speed: float,
        stamp_ns: int,
        turn_share: float = 1.0,
    ) -> object:
        """A copy of `message` with our command in it."""
        message = copy.deepcopy(message)
        for path, value in [(self._acceleration, acceleration), (self._speed, speed)]:
            if path:
                path.set(message, float(value))
        for turn in self._turns:
            turn.set(message, turn.number(message) * turn_share)
        if acceleration < 0.0 <= speed:  # The vehicle would apply them to our braking too.
            for limit in self._limits:
                limit.set(message, 0.0)
        for flag in self._flags:
            flag.set(message, True)
        for stamp in (path.get(message) for path in self._stamps):
            stamp.sec, stamp.nanosec = divmod(stamp_ns, SECOND)
        return message
