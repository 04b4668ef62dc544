"""Which method is the best, if the seeds allow us to say."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from statistics import fmean
from typing import Any

from secure_fusion_ros.report.suites import confidence

Row = Mapping[str, Any]
ERROR = ("rms_error",)
CRITERIA = [("collisions",), ("needless_emergencies", "needless_brakings"), ERROR]
"""In the order in which they count. Each is the sum of these keys of a row."""


def by_seed(rows: Sequence[Row], keys: Iterable[str] = ERROR) -> list[float]:
    """For each seed, the mean over its runs."""
    seeds = defaultdict(list)
    for row in rows:
        if known := [row[key] for key in keys if row.get(key) is not None]:
            seeds[row["seed"]].append(sum(known))
    return [fmean(values) for values in seeds.values()]


def mean(rows: Sequence[Row], keys: Iterable[str] = ERROR) -> float:
    return fmean(by_seed(rows, keys) or [math.inf])


def spread(rows: Sequence[Row], keys: Iterable[str] = ERROR) -> confidence.Limits:
    return confidence.of_mean(by_seed(rows, keys))


def is_surely_less(rows: Sequence[Row], others: Sequence[Row], keys: Iterable[str] = ERROR) -> bool:
    return spread(rows, keys)[1] < spread(others, keys)[0]


def beats(rows: Sequence[Row], others: Sequence[Row]) -> bool:
    """Whether it is surely better by one criterion, and no worse by any that counts before."""
    for keys in CRITERIA:
        if is_surely_less(rows, others, keys):
            return True
        if mean(rows, keys) > mean(others, keys):
            return False
    return False


def best_in_words(methods: Mapping[str, Sequence[Row]], where: str) -> str:
    """`methods` have all run the same seeds. `where` is empty, or such as ` in attacks`."""
    order = sorted(methods, key=lambda name: [mean(methods[name], keys) for keys in CRITERIA])
    first, second = order[:2]
    if len({row["seed"] for row in methods[first]}) == 1:
        return f"No best method is named{where}: one seed shows no spread."

    def error(name: str) -> str:
        limits = confidence.in_words(spread(methods[name]), 3)
        return f"{mean(methods[name]):.3f} m ({limits})"

    if level := [name for name in order[1:] if not beats(methods[first], methods[name])]:
        is_apart = is_surely_less(methods[level[0]], methods[first])
        what = "collisions or needless brakings" if is_apart else "errors"
        return (
            f"No best method is named{where}: the spreads of the {what} overlap. The RMS error of "
            f"{first} is {error(first)}, and that of {level[0]} is {error(level[0])}."
        )
    is_by_error = is_surely_less(methods[first], methods[second])
    return (
        f"Best method{where}: {first}, with an RMS error of {error(first)}. Next is {second}, with "
        f"{error(second)}.{'' if is_by_error else ' It has more collisions or needless braking.'}"
    )
