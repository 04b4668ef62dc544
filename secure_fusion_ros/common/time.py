"""Instants are whole nanoseconds, as in ROS, so that a stamp survives the core unchanged.

Durations are seconds, unless their name ends in `_ns`.
"""

SECOND = 1_000_000_000
NEVER = -(1 << 62)
"""The instant of something that has not happened: older than any timeout."""


def nanoseconds(seconds: float) -> int:
    return round(seconds * SECOND)


def as_text(time_ns: int) -> str:
    """In seconds, with every digit.

    >>> as_text(-1_500_000_000)
    '-1.500000000'
    """
    seconds, rest = divmod(abs(time_ns), SECOND)
    return f"{'-' * (time_ns < 0)}{seconds}.{rest:09d}"


def split_time(time_ns: int) -> tuple[int, int]:
    """Seconds and nanoseconds. A time that a stamp cannot hold becomes an unusable one."""
    seconds, rest = divmod(time_ns, SECOND)
    return (seconds, rest) if -(2**31) <= seconds < 2**31 else (0, 0)
