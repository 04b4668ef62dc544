"""`tracking` beside the paper's method, on the runs that the tests hold to their limits."""

import importlib
import sys
from pathlib import Path

from secure_fusion_ros.cli.terminal import print_table

if __name__ == "__main__":
    sys.path.insert(0, str(Path(__file__).parents[1] / "test"))
    run = importlib.import_module("support.statistics").run
    rows = []
    for noise, more in {"uniform": {}, "Gaussian": {"gaussian": True, "samples": 3000}}.items():
        for attack in ("gaussian", "bias", "ramp"):
            paper, ours = (run(attack, method=name, **more)[0] for name in ("subset", "tracking"))
            rows.append([noise, attack, f"{paper:.3f}", f"{ours:.3f}", f"{paper / ours:.1f}"])
    print_table(["noise", "attack", "subset, RMS m", "tracking, RMS m", "ratio"], rows)
