"""What an attack does, to which sensors, and when."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum
from typing import Any, ClassVar, TypeVar

from secure_fusion_ros.common.errors import InputError, suggest
from secure_fusion_ros.fusion.config import FusionConfig
from secure_fusion_ros.parameters.groups import Group, parameter
from secure_fusion_ros.parameters.yaml_files import parse_yaml
from secure_fusion_ros.plugins.interface import RadioAttack, SensorAttack
from secure_fusion_ros.plugins.loading import Plugin, load_choice


class AttackKind(Enum):
    NONE = "none"
    GAUSSIAN = "gaussian"
    BIAS = "bias"
    RAMP = "ramp"
    SCALE = "scale"
    FREEZE = "freeze"
    DELAY = "delay"
    REPLAY = "replay"
    DROPOUT = "dropout"
    FLOOD = "flood"
    INVALID = "invalid"
    FALSE_STAMPS = "false_stamps"
    GHOST = "ghost"
    HIDE = "hide"
    COLLUDE = "collude"
    WORST_CASE = "worst_case"
    MAJORITY = "majority"
    BRAKE = "brake"
    ERRATIC = "erratic"


class Victims(Enum):
    LEAD = "lead"
    ALL = "all"


class V2VAttackKind(Enum):
    NONE = "none"
    LOSS = "loss"
    DELAY = "delay"
    FREEZE_SPEED = "freeze_speed"
    SPEED_OFFSET = "speed_offset"
    FEEDFORWARD = "feedforward"
    REPLAY = "replay"
    IMPOSTOR = "impostor"
    STOLEN_ID = "stolen_id"
    FLOOD = "flood"
    ERRATIC = "erratic"


ON_A_SHARED_CHANNEL = (V2VAttackKind.IMPOSTOR, V2VAttackKind.STOLEN_ID, V2VAttackKind.FLOOD)
"""These need one."""


EFFECTS: dict[Enum, tuple[float | None, str]] = {
    AttackKind.GAUSSIAN: (5.0, "adds noise with this standard deviation, in m (the paper's)"),
    AttackKind.BIAS: (2.0, "adds this many m"),
    AttackKind.RAMP: (0.1, "adds an error that grows by this many m/s"),
    AttackKind.SCALE: (1.2, "multiplies by this"),
    AttackKind.FREEZE: (None, "repeats one reading, with fresh stamps"),
    AttackKind.DELAY: (1.0, "sends the readings of this many s ago, with fresh stamps"),
    AttackKind.REPLAY: (5.0, "loops a recording of this many s, with fresh stamps"),
    AttackKind.DROPOUT: (1.0, "drops readings with this probability"),
    AttackKind.FLOOD: (20.0, "sends this many messages for each reading, all 5 m too far"),
    AttackKind.INVALID: (None, "sends NaN, ±Inf, ±1e39 and negative values"),
    AttackKind.FALSE_STAMPS: (None, "stamps zero, negative, ahead and behind, at random"),
    AttackKind.GHOST: (3.0, "shows an obstacle this many m ahead"),
    AttackKind.HIDE: (None, "reports no target"),
    AttackKind.COLLUDE: (5.0, "has q sensors agree on a gap this many m too far"),
    AttackKind.WORST_CASE: (
        1.0,
        "has q sensors, which know the method and all readings, pull as far as they can without "
        "detection; this sign gives the direction",
    ),
    AttackKind.MAJORITY: (10.0, "has N - q sensors agree on a gap this many m too far"),
    AttackKind.BRAKE: (
        2.0,
        "has q sensors, which know the method and all readings, feign a braking leader: every so "
        "many s they sweep from the farthest undetected gap to the nearest",
    ),
    AttackKind.ERRATIC: (
        1.0,
        "has q sensors tell lies of all these kinds, which begin, end and move to other sensors at "
        "random, after this many s on average",
    ),
    V2VAttackKind.LOSS: (1.0, "drops messages with this probability"),
    V2VAttackKind.DELAY: (0.5, "holds messages back for this many s"),
    V2VAttackKind.FREEZE_SPEED: (None, "repeats one speed, and claims no acceleration"),
    V2VAttackKind.SPEED_OFFSET: (3.0, "adds this many m/s to the speed"),
    V2VAttackKind.FEEDFORWARD: (6.0, "holds the feedforward at this many m/s²"),
    V2VAttackKind.REPLAY: (5.0, "loops a recording of this many s, with fresh stamps"),
    V2VAttackKind.IMPOSTOR: (
        -6.0,
        "adds a sender that claims the lead's place and motion, and now and then this many m/s²",
    ),
    V2VAttackKind.STOLEN_ID: (-6.0, "does the same under the lead's own id"),
    V2VAttackKind.FLOOD: (200.0, "makes up this many senders around the lead"),
    V2VAttackKind.ERRATIC: (
        10.0,
        "tells lies of all these kinds, with pauses, which change after this many s on average",
    ),
}
"""Each kind's default `magnitude` (`None` if it takes none), and what it does."""

_LIMITS = {
    "dropout": (0, 1),
    "loss": (0, 1),
    "delay": (0, 60),
    "replay": (0, 60),
    "flood": (1, 200),
    "brake": (0.01, 60),
    "erratic": (0.01, 60),
}


def _changeable(default: object, meaning: str, unit: str = "", **limits: Any) -> Any:
    return parameter(default, meaning, unit, changeable=True, **limits)


@dataclass(frozen=True)
class Scheduled(Group):
    """What all attacks have. Times count from the start of the run or of the recording."""

    kind: Enum
    magnitude: float | None = _changeable(
        None, "Its size. Unset: the kind's own.", minimum=-1e6, maximum=1e6
    )
    start: float = _changeable(0.0, "When it begins.", "s", minimum=0)
    end: float | None = _changeable(None, "When it ends. Unset: never.", "s", above=0)
    period: float = _changeable(0.0, "It comes and goes with this period. 0: no.", "s", minimum=0)
    duty: float = _changeable(0.5, "Share of each period in which it is on.", above=0, maximum=1)
    plugin: Plugin | None = field(default=None, kw_only=True)
    """With one, `kind` is `none`."""
    PLUGIN_BASE: ClassVar[type]

    def validate(self) -> None:
        if self.end is not None and self.end <= self.start:
            raise InputError("end: must be later than start")
        least, most = _LIMITS.get(self.kind.value, (-1e6, 1e6))
        if not least <= self.size <= most:
            raise InputError(f"magnitude: must be from {least} to {most} for {self.kind.value}")

    @property
    def name(self) -> str:
        return self.plugin.name if self.plugin else str(self.kind.value)

    @property
    def is_none(self) -> bool:
        return self.name == "none"

    @property
    def size(self) -> float:
        """`magnitude`, or its default."""
        built_in = EFFECTS.get(self.kind, (None, ""))[0] or 0.0
        default = self.plugin.magnitude if self.plugin else built_in
        return default if self.magnitude is None else self.magnitude

    def is_on(self, elapsed: float) -> bool:
        if elapsed < self.start or (self.end is not None and elapsed >= self.end):
            return False
        return not self.period or (elapsed - self.start) % self.period < self.duty * self.period


@dataclass(frozen=True)
class Attack(Scheduled):
    """An attack on range sensors."""

    kind: AttackKind = _changeable(AttackKind.NONE, "What is done to the readings.")
    targets: tuple[str, ...] = _changeable(
        (), "Sensors to attack or, if `moving`, to choose from. Empty: the first `count`, or all."
    )
    count: int | None = _changeable(
        None,
        "How many at once, unless fixed `targets` say. Unset: 1, or as the kind says.",
        minimum=1,
    )
    moving: bool = _changeable(False, "Choose the attacked sensors anew, at random.")
    dwell: float = _changeable(0.0, "Time between such choices. 0: every sample.", "s", minimum=0)
    rate_error: float = _changeable(
        0.0,
        "Added to the rates of the attacked sensors, which otherwise fit their lies.",
        "m/s",
        minimum=-1e6,
        maximum=1e6,
    )
    side_error: float = _changeable(
        0.0, "In a list: moves what it lies about to the left.", "m", minimum=-1e6, maximum=1e6
    )
    width: float | None = _changeable(
        None, "In a list: the width of what it lies about.", "m", minimum=0, maximum=1e6
    )
    objects: Victims = _changeable(
        Victims.LEAD, "In a list: lie about the nearest object in our lane, or about all."
    )
    PLUGIN_BASE = SensorAttack

    def validate(self) -> None:
        super().validate()
        for name in ("rate_error", "side_error", "width", "objects") if self.plugin else ():
            if name in self.changes():
                raise InputError(
                    f"{name}: is for the built-in attacks; a plugin tells its own lies"
                )

    @property
    def moves(self) -> bool:
        return self.moving or self.kind is AttackKind.ERRATIC

    def candidates(self, fusion: FusionConfig) -> tuple[list[int], int]:
        """The indices of the sensors that it may attack, and how many it attacks at once."""
        for name in self.targets:
            if name not in fusion.sensors:
                hint = suggest(name, fusion.sensors)
                raise InputError(f"attack.targets: there is no sensor '{name}'; {hint}")
        pool = [i for i, name in enumerate(fusion.sensors) if name in (self.targets or [name])]
        usual = {
            AttackKind.COLLUDE: max(fusion.tolerated, 1),
            AttackKind.WORST_CASE: max(fusion.tolerated, 1),
            AttackKind.BRAKE: max(fusion.tolerated, 1),
            AttackKind.ERRATIC: max(fusion.tolerated, 1),
            AttackKind.MAJORITY: fusion.quorum,
        }.get(self.kind, 1)
        count = self.count or (len(pool) if self.targets and not self.moves else usual)
        if count > len(pool):
            raise InputError(f"attack.count: {count} is more than the {len(pool)} sensors on offer")
        return (pool if self.moves else pool[:count]), count


@dataclass(frozen=True)
class V2VAttack(Scheduled):
    """An attack on what a vehicle hears. On a shared channel, lies change the lead's messages."""

    kind: V2VAttackKind = _changeable(V2VAttackKind.NONE, "What is done to the messages.")
    PLUGIN_BASE = RadioAttack


S = TypeVar("S", bound=Scheduled)


def load_attack(kind: type[S], name: str, values: object, plugins: Sequence[Plugin]) -> S:
    return load_choice(kind, name, values, plugins, kind.PLUGIN_BASE)


def _parse(kind: type[S], name: str, text: str, plugins: Sequence[Plugin]) -> S:
    head, _, options = text.partition(":")
    values: dict[str, Any] = {"kind": head.strip()}
    for option in filter(None, options.split(",")):
        key, equals, value = (part.strip() for part in option.partition("="))
        if not equals:
            raise InputError(f"{name}: expected KIND:name=value,name=value, got '{option}'")
        values[key] = value.split("+") if key == "targets" else parse_yaml(value, f"{name}.{key}")
    return load_attack(kind, name, values, plugins)


def parse_attack(text: str, plugins: Sequence[Plugin] = ()) -> Attack:
    """An attack as the command line gives it. Several targets are joined by `+`.

    >>> parse_attack("bias:targets=radar+lidar,magnitude=2,start=10").targets
    ('radar', 'lidar')
    """
    return _parse(Attack, "attack", text, plugins)


def parse_v2v_attack(text: str, plugins: Sequence[Plugin] = ()) -> V2VAttack:
    return _parse(V2VAttack, "v2v_attack", text, plugins)
