"""The claim test's drives, on many more seeds: `Guard` behind a planner that tries to hit.

With `--release`, that commit's own controller drives them, with `safety: proven`.
"""

import argparse
import math
import statistics
import subprocess
import sys
from typing import Any

from joblib import Parallel, delayed
from releases import ROOT, importing_from, source_of

import secure_fusion_ros as core

sys.path.insert(0, str(ROOT / "test"))
from support.guards import GUARDS
from support.hostile import KINDS, Drive

MARGIN = 1.0


def without_side_bounds(parameters: dict[str, Any]) -> dict[str, Any]:
    """Releases without the kernel have no such parameters. They allow 0.6 m and 5 mrad."""
    return parameters | {
        name: {key: value for key, value in parameters[name].items() if "side_" not in key}
        for name in parameters["sensors"]
    }


def measure(seed: int, kind: str, name: str) -> tuple[float, float]:
    """The least gap from the first `holds` on, and the share of the drive in which it holds."""
    drive = Drive(seed, kind)
    has_kernel = hasattr(core, "Guard")
    guard = GUARDS[name](drive.parameters if has_kernel else without_side_bounds(drive.parameters))
    moments = list(drive.moments(guard))
    holding = [index for index, each in enumerate(moments) if each.proof == "holds"]
    least = min(each.gap for each in moments[holding[0] :]) if holding else math.inf
    return least, len(holding) / len(moments)


def report(seeds: range, kind: str, name: str) -> None:
    drives = Parallel(n_jobs=-1)(delayed(measure)(seed, kind, name) for seed in seeds)
    gaps, shares = zip(*drives, strict=True)
    broken = [seed for seed, gap in zip(seeds, gaps, strict=True) if gap < MARGIN]
    print(
        f"{kind}: least gap {min(gaps):.2f} m; margin broken in {broken or 'none'}, "
        f"{sum(gap <= 0.0 for gap in gaps)} with contact; "
        f"holds {statistics.mean(shares):.1%} of the time, and {min(shares):.0%} at worst",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=200, help="for each kind of sensors")
    parser.add_argument("--first-seed", type=int, default=7000)
    driver = parser.add_mutually_exclusive_group()
    driver.add_argument("--guard", choices=GUARDS, default="Guard", help="or the nodes' core")
    driver.add_argument("--release", metavar="COMMIT", help="such as afa65c1")
    args = parser.parse_args()
    if args.release:
        options = [f"--runs={args.runs}", f"--first-seed={args.first_seed}", "--guard=following"]
        with source_of(args.release) as source:
            command = [sys.executable, __file__, *options]
            sys.exit(subprocess.call(command, env=importing_from(source)))
    for kind in KINDS:
        report(range(args.first_seed, args.first_seed + args.runs), kind, args.guard)


if __name__ == "__main__":
    main()
