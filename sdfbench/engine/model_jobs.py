"""Do one piece of work on each model in the workers, and cache what it gives."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Generic, TypeVar

from sdfbench.engine.catalogue import Entrant
from sdfbench.execution.cache import Cache
from sdfbench.execution.fingerprint import FileWatch
from sdfbench.execution.pool import Crash, Job, OnProgress, Workers
from sdfbench.model.contract import Model

T = TypeVar("T")


@dataclass(frozen=True)
class ModelJob(Generic[T]):
    """Work on one model.

    Attributes:
        run: Is called in a worker with the loaded model, and returns a `kind`.
        identity: All that the result depends on, apart from the model.
    """

    entrant: Entrant
    run: Callable[[Model, OnProgress], T]
    kind: type[T]
    identity: Sequence[object]


def run_model_jobs(
    jobs: Sequence[ModelJob[T]], workers: Workers, cache: Cache, progress: OnProgress
) -> list[T | Crash]:
    """Return each job's result, in order. A model that did not load gives a `Crash`."""
    results: dict[int, T | Crash] = {}
    waiting: list[tuple[int, str | None]] = []
    for index, job in enumerate(jobs):
        entrant = job.entrant
        key = entrant.digest and cache.key(*job.identity, entrant.label, entrant.digest)
        if entrant.source is None:
            results[index] = Crash(entrant.failure)
        elif key and (stored := cache.get(key, job.kind)):
            results[index] = stored
        else:
            waiting.append((index, key))
    shares = [0.0] * len(waiting)

    def report(position: int, share: float) -> None:
        shares[position] = share
        progress(sum(shares) / len(shares))

    work = (Job(partial(_run, jobs[i]), not jobs[i].entrant.built_in) for i, _ in waiting)
    for position, outcome in workers.run(work, report):
        index, key = waiting[position]
        if isinstance(outcome, Crash):
            results[index] = outcome
        else:
            results[index], files = outcome
            if key and files is not None:
                cache.put(key, results[index], files)
        report(position, 1.0)
    return [results[index] for index in range(len(jobs))]


def _run(job: ModelJob[Any], progress: OnProgress) -> tuple[Any, dict[str, str] | None]:
    """Return the result, and the plugin's own files that it rests on; None if they are unsure."""
    watch = None if job.entrant.built_in else FileWatch()
    with job.entrant.loaded() as model:
        return job.run(model, progress), watch.digests() if watch else {}
