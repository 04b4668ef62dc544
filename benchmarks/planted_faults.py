"""Plants one fault at a time in a copy of `safety/`. The kernel's tests must catch each."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
TESTS = [
    "test/safety/test_boxes.py",
    "test/wiring/test_guard.py",
    "test/safety/test_promise.py",
    "test/safety/test_polygon.py",
    "test/safety/test_claim.py",
    "test/safety/test_lemmas.py",
]
FAULTS = [
    ("limits", "(low - self.noise_bound) / (1 + self.noise_fraction)", "low - self.noise_bound"),
    ("odometry", "speed / (1 - error)", "speed"),
    ("odometry", "self._moved_on(sample, now)", "sample._replace(time_ns=now)"),
    ("path", "aside = sensor.side_bound + ", "aside = "),
    ("path", "reach = half_path + self.half_width", "reach = half_path"),
    ("path", "abs(curvature)), *shadows)", "abs(curvature)))"),
    ("path", "min(span, _end_of_view(sensor, abs(curvature)),", "min(span, span,"),
    ("boxes", "for box in boxes] + missed[:MAX_BOXES]", "for box in boxes]"),
    ("boxes", "[sight, *(box.gaps[0] for box in surplus)]", "[sight]"),
    ("boxes", "[] if is_stale else self._seen", "self._seen"),
    ("boxes", "least_mean * elapsed - travel[1]", "least_mean * elapsed - travel[0]"),
    ("boxes", " - nanoseconds(self.limits.latency)", ""),
    ("vote", "for each in overlap(own, 1)[0]]", "for each in own]"),
    ("intervals", "high = ends[ended]", "high = ends[0]"),
    ("floors", "gap - place.travel_since(self.place)[1]", "gap"),
    ("floors", "combined(min, self._motion, other._motion, self._braking)", "self._motion"),
    ("floors", "accelerations = -self._braking,", "accelerations = -self._braking / 2,"),
    ("envelope", "held = assumed.period + (", "held = ("),
    ("envelope", "acceleration = command + assumed.push", "acceleration = command"),
    ("envelope", "if acceleration < braking:", "if False:"),
    ("monitor", "self._driveline.committed(place.time_ns)", "[]"),
    ("monitor", "max(limits.margin, *map(blind_zone, sensors))", "limits.margin"),
    ("monitor", "acceleration, self._limits.lag)", "acceleration, 0.0)"),
    ("monitor", "Proof.TOO_CLOSE if self._floors.new else Proof.HOLDS", "Proof.HOLDS"),
]


def is_caught(copy: Path, module: str, right: str, wrong: str) -> bool:
    path = copy / "secure_fusion_ros" / "safety" / f"{module}.py"
    source = path.read_text()
    if source.count(right) != 1:
        sys.exit(f"{module}: {right!r} must stand there once")
    path.write_text(source.replace(right, wrong))
    command = [sys.executable, "-B", "-m", "pytest", "-x", "-m", "not (long and slow)", *TESTS]
    code = subprocess.run(command, cwd=copy, stdout=subprocess.DEVNULL, check=False).returncode
    path.write_text(source)
    if code not in (0, 1):
        sys.exit(f"pytest could not run the tests: exit code {code}")
    return code == 1


def main() -> None:
    missed = 0
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder)
        for name in ("secure_fusion_ros", "test", "config"):
            shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__"))
        shutil.copy(ROOT / "setup.cfg", copy)
        if is_caught(copy, "limits", "FARTHEST = ", "FARTHEST = "):
            sys.exit("the tests fail without any fault")
        for module, right, wrong in FAULTS:
            caught = is_caught(copy, module, right, wrong)
            missed += not caught
            print("caught" if caught else "MISSED", f"{module}: {right} -> {wrong}", flush=True)
    sys.exit(f"{missed} of {len(FAULTS)} faults were missed" if missed else 0)


if __name__ == "__main__":
    main()
