"""Do one piece of work on each model in the workers, and cache what the built-in ones give."""

import random
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Generic, TypeVar

import numpy as np

from sdfbench.engine.catalogue import Entrant
from sdfbench.engine.selection import Selection
from sdfbench.errors import NotApplicable
from sdfbench.execution.cache import Cache
from sdfbench.execution.consistency import Probe, consistent
from sdfbench.execution.pool import Crash, Job, OnProgress, Workers
from sdfbench.model.contract import Model

T = TypeVar("T")


@dataclass(frozen=True)
class ModelJob(Generic[T]):
    """Work on one model.

    Attributes:
        run: Is called in a worker with the loaded model, and returns a `kind`.
        identity: All that the result depends on, apart from the model.
        selection: Its data, on which an outside model is checked not to change during the run.
    """

    entrant: Entrant
    run: Callable[[Model, OnProgress], T]
    kind: type[T]
    identity: Sequence[object]
    selection: Selection | None = None


def run_model_jobs(
    jobs: Sequence[ModelJob[T]], workers: Workers, cache: Cache, progress: OnProgress
) -> list[T | Crash]:
    """Return each job's result, in order. A model that did not load gives a `Crash`."""
    results: dict[int, T | Crash] = {}
    keys: dict[int, str] = {}
    probed: dict[Probe, int] = {}
    for index, job in enumerate(jobs):
        entrant = job.entrant
        if entrant.source is None:
            results[index] = Crash(entrant.failure)
        elif entrant.built_in and entrant.digest:
            keys[index] = cache.key(*job.identity, entrant.label, entrant.digest)
            if stored := cache.get(keys[index], job.kind):
                results[index] = stored
        elif not entrant.built_in and job.selection:
            probed.setdefault(fit_probe(entrant, job.selection), index)
    with consistent(list(probed), workers) as crashes:
        results |= {probed[probe]: crash for probe, crash in crashes.items()}
        waiting = [index for index in range(len(jobs)) if index not in results]
        shares = [0.0] * len(waiting)

        def report(position: int, share: float) -> None:
            shares[position] = share
            progress(sum(shares) / len(shares))

        work = (
            Job(partial(_run, jobs[i].entrant, jobs[i].run), not jobs[i].entrant.built_in)
            for i in waiting
        )
        for position, outcome in workers.run(work, report):
            index = waiting[position]
            results[index] = outcome
            if index in keys and not isinstance(outcome, Crash):
                cache.put(keys[index], outcome)
            report(position, 1.0)
    return [results[index] for index in range(len(jobs))]


def fit_probe(entrant: Entrant, selection: Selection) -> Probe:
    """Return the probe whose answer is the model's SDF, fitted once to these data."""
    run = partial(_fitted_sdf, entrant, selection)
    return Probe(entrant.label, selection.panel.name, run, entrant.left_out)


def _run(entrant: Entrant, run: Callable[[Model, OnProgress], T], progress: OnProgress) -> T:
    with entrant.loaded() as model:
        return run(model, progress)


def _fitted_sdf(entrant: Entrant, selection: Selection, progress: OnProgress) -> Any:
    sample = selection.sample().for_model(0)
    states = random.getstate(), np.random.get_state()  # noqa: NPY002
    try:
        with entrant.loaded() as model, warnings.catch_warnings(action="ignore"):
            # As in scoring, a model that uses the global generators still repeats itself.
            random.seed(0)
            np.random.seed(0)  # noqa: NPY002
            return np.asarray(model.fit(sample).sdf(sample), dtype=float).tolist()
    except NotApplicable:
        return "not applicable"
    finally:  # This may be the user's own process.
        random.setstate(states[0])
        np.random.set_state(states[1])  # noqa: NPY002
