"""Plants one fault at a time in a copy of `safety/`. The kernel's tests must catch each."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
TESTS = [
    "test/safety/test_boxes.py",
    "test/safety/test_intervals.py",
    "test/safety/test_survey.py",
    "test/safety/test_monitor.py",
    "test/wiring/test_guard.py",
    "test/safety/test_promise.py",
    "test/safety/test_polygon.py",
    "test/safety/test_claim.py",
    "test/safety/test_lemmas.py",
]
FAULTS = [
    ("limits", "(low - bound) / (1 + fraction)", "low - bound"),
    ("limits", "max(margin, blind_zone)", "margin"),
    ("odometry", "speed / (1 - error)", "speed"),
    ("odometry", "slowest -= MAX_ACCELERATION * elapsed", "pass"),
    ("odometry", "if self.is_fresh(time_ns):", "if self._samples:"),
    ("path", "aside = sensor.side_bound + ", "aside = "),
    ("path", "sensor.half_path + width / 2 + errors", "sensor.half_path + width / 2"),
    ("path", "curvature)) * bend > 0.0", "curvature)) * bend > math.inf"),
    ("path", "reach = half_path + self.half_width", "reach = half_path"),
    ("path", "abs(curvature)), *shadows)", "abs(curvature)))"),
    ("path", "min(span, _end_of_view(sensor, abs(curvature)),", "min(span, span,"),
    ("boxes", "for box in boxes] + missed", "for box in boxes]"),
    ("boxes", "[sight, *(box.gaps[0] for box in surplus)]", "[sight]"),
    ("boxes", "if now - self._stamp > self.limits.timeout * SECOND:", "if False:"),
    ("boxes", "box.gaps[0] + least_mean * elapsed", "box.gaps[0] + most_mean * elapsed"),
    ("boxes", " - nanoseconds(self.limits.latency)", ""),
    ("boxes", "follows_on and any(", "any("),
    ("vote", "for each in union(own)]", "for each in own]"),
    ("vote", "[hull(ahead[MAX_PIECES - 1 :])]", "[]"),
    ("vote", "seen[tolerated]", "seen[0]"),
    ("survey", "listed if self._is_steady(now) else []", "[]"),
    ("survey", ".speed + SPEED_RESERVE)", ".speed * 0)"),
    ("intervals", "high = ends[ended]", "high = ends[0]"),
    ("intervals", "elif high > pieces[-1][1]:", "else:"),
    ("intervals", " if each[0] <= each[1])", ")"),
    ("floor", "Motion(gap - travel[1], speed)", "Motion(gap, speed)"),
    ("floor", "self._combined(min, other.motion)", "self.motion"),
    ("floor", "accelerations = -self._braking,", "accelerations = -self._braking / 2,"),
    ("floors", " and not (self.new and self._has_cut_in)", ""),
    ("floors", "self.binding or (None if self._former_is_hidden else self.former)", "self.binding"),
    ("conduct", "return self.has_bound and ", "return False and "),
    ("conduct", "return self._doubt_left > 0.0", "return False"),
    ("envelope", "held = assumed.period + (", "held = ("),
    ("envelope", "acceleration = command + assumed.push", "acceleration = command"),
    ("envelope", "if acceleration < braking:", "if False:"),
    ("vehicle", "self._driveline.committed(self._time_ns)", "[]"),
    ("vehicle", "limits.assumed.push, limits.lag)", "limits.assumed.push, 0.0)"),
    ("monitor", "if place.time_ns < before.time_ns:", "if False:"),
    ("monitor", "if new and self._drops_back:", "if False:"),
    ("monitor", "self.floors.binding and not self._drops_back", "self.floors.binding"),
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
        for name in ("secure_fusion_ros", "test", "config", "docs"):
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
