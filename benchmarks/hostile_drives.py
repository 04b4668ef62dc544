"""The claim test's drives, on many more seeds: `Guard` behind a planner that tries to hit."""

import argparse
import math
import statistics
import sys
from pathlib import Path

from joblib import Parallel, delayed

sys.path.insert(0, str(Path(__file__).parents[1] / "test"))
from support.guards import GUARDS
from support.hostile import KINDS, Drive


def measure(seed: int, kind: str, name: str) -> tuple[float, float]:
    """The least gap from the first `holds` on, and the share of the drive in which it holds."""
    drive = Drive(seed, kind)
    moments = list(drive.moments(GUARDS[name](drive.parameters)))
    holding = [index for index, each in enumerate(moments) if each.proof == "holds"]
    least = min(each.gap for each in moments[holding[0] :]) if holding else math.inf
    return least, len(holding) / len(moments)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=200, help="for each kind of sensors")
    parser.add_argument("--first-seed", type=int, default=7000)
    parser.add_argument("--guard", choices=GUARDS, default="Guard", help="or the nodes' core")
    arguments = parser.parse_args()
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.runs)
    for kind in KINDS:
        drives = Parallel(n_jobs=-1)(
            delayed(measure)(seed, kind, arguments.guard) for seed in seeds
        )
        gaps, shares = zip(*drives, strict=True)
        broken = [seed for seed, gap in zip(seeds, gaps, strict=True) if gap < 1.0]
        print(
            f"{kind}: least gap {min(gaps):.2f} m; margin broken in {broken or 'none'}; "
            f"holds {statistics.mean(shares):.1%} of the time, and {min(shares):.0%} at worst",
            flush=True,
        )


if __name__ == "__main__":
    main()
