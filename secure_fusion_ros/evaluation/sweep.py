"""Scoring many scenarios on many cores, with a journal to resume from."""

import json
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import joblib

from secure_fusion_ros.common.errors import InputError
from secure_fusion_ros.evaluation.run import fingerprint, score
from secure_fusion_ros.sim.scenario import Scenario

RUNS_PER_WORKER, DRIVES_PER_WORKER = 12, 4
"""Between two writes of the journal. A drive among other cars takes far longer than a run."""
CONNECT_TIMEOUT = 10
_LINE_START = '{"fingerprint"'


class RunError(InputError):
    """What stopped the run with that index."""

    def __init__(self, index: int, message: str) -> None:
        super().__init__(message)
        self.index = index


def read_journal(path: Path) -> dict[str, dict[str, Any]]:
    """The scores of finished runs by fingerprint. A line that a crash cut short is left out."""
    scores = {}
    lines = path.read_text(errors="replace").splitlines() if path.exists() else []
    first = next(filter(None, lines), "")
    if not _LINE_START.startswith(first[: len(_LINE_START)]):
        raise InputError(f"{path} is not the journal of an earlier run: choose another --out")
    for line in lines:
        try:
            entry = json.loads(line)
            scores[entry["fingerprint"]] = dict(entry["scores"])
        except (ValueError, LookupError, TypeError):
            continue
    return scores


def score_all(
    scenarios: Sequence[Scenario],
    journal: Path,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[float], None] = lambda done: None,
) -> list[dict[str, Any]]:
    """The scores in the order of `scenarios`. Those that `journal` holds are not run again."""
    keys = [fingerprint(scenario) for scenario in scenarios]
    scores = read_journal(journal)
    waiting = [
        item for item in dict(zip(keys, scenarios, strict=True)).items() if item[0] not in scores
    ]
    with _workers(jobs, scheduler) as (parallel, count), journal.open("a") as file:
        file.write("\n")  # Ends a line that was cut short.
        while waiting:
            progress(len(keys) - len(waiting))
            size = count * (DRIVES_PER_WORKER if waiting[0][1].is_traffic else RUNS_PER_WORKER)
            batch, waiting = waiting[:size], waiting[size:]
            results = parallel(joblib.delayed(_score_or_error)(scenario) for _, scenario in batch)
            failed = []
            for (key, _), result in zip(batch, results, strict=True):
                if isinstance(result, InputError):
                    failed.append(RunError(keys.index(key), str(result)))
                else:
                    scores[key] = result
                    file.write(json.dumps({"fingerprint": key, "scores": result}) + "\n")
            file.flush()
            if failed:
                raise failed[0]
    return [scores[key] for key in keys]


def _score_or_error(scenario: Scenario) -> dict[str, Any] | InputError:
    """A plugin's fault must not cost the other runs of its batch."""
    try:
        return score(scenario)
    except InputError as error:
        return error


@contextmanager
def _workers(jobs: int | None, scheduler: str | None) -> Iterator[tuple[Any, int]]:
    if scheduler is None:
        with joblib.Parallel(n_jobs=jobs or -1, batch_size=1) as parallel:
            yield parallel, jobs or joblib.cpu_count()
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "--scheduler needs Dask: install the [cluster] extra (pip install '.[cluster]')"
        ) from None
    try:
        client = Client(scheduler, timeout=CONNECT_TIMEOUT)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler {scheduler}: cannot connect: {error}") from None
    with client, joblib.parallel_backend("dask"), joblib.Parallel(n_jobs=-1) as parallel:
        yield parallel, max(1, sum(client.nthreads().values()))
