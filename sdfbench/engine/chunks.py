"""Run simulations in chunks of replications. A built-in one is cached as it ends."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import msgspec

from sdfbench.engine.trials import Chunk
from sdfbench.execution.cache import Cache, encode
from sdfbench.execution.consistency import Probe, consistent
from sdfbench.execution.pool import Crash, Job, OnProgress, Workers
from sdfbench.execution.snapshot import Snapshot

_Trials = Callable[[Chunk, OnProgress], list[Any]]

_CHUNK = 20
_SUBJECT = "One of your models or economies"


@dataclass(frozen=True, kw_only=True)
class Replicates:
    """The replications of one experiment.

    Attributes:
        run: Returns one `kind` for each replication of a chunk.
        identity: What the results depend on; if any part is None, they are not cached.
        built_in: Whether it runs only sdfbench's own code. Only then is it cached, and may it
            share a worker process with others.
    """

    run: _Trials
    kind: Any
    identity: Sequence[object]
    periods: int
    reps: int
    built_in: bool


def run_replicates(
    series: Sequence[Replicates], seed: int, workers: Workers, cache: Cache, progress: OnProgress
) -> list[list[Any]]:
    """Return the trials of each series in order; a lost chunk gives a `Crash` for each of its."""
    series = [one if one.built_in else replace(one, run=_as_it_is_now(one.run)) for one in series]
    outside = {str(one.identity): one for one in reversed(series) if not one.built_in}
    probes = [
        Probe(_SUBJECT, name, partial(_first_trial, one.run, Chunk(one.periods, 0, 1, seed)))
        for name, one in outside.items()
    ]
    with consistent(probes, workers):
        return _run(series, seed, workers, cache, progress)


def _run(
    series: Sequence[Replicates], seed: int, workers: Workers, cache: Cache, progress: OnProgress
) -> list[list[Any]]:
    chunks = [
        (s, Chunk(one.periods, first, min(first + _CHUNK, one.reps), seed))
        for s, one in enumerate(series)
        for first in range(0, one.reps, _CHUNK)
    ]
    done: dict[int, list[Any]] = {}
    started: list[tuple[int, str | None]] = []
    shares: dict[int, float] = {}

    def jobs() -> Iterator[Job[list[Any]]]:
        for c, (s, chunk) in enumerate(chunks):
            one = series[s]
            known = one.built_in and None not in one.identity
            key = cache.key("trials", one.identity, chunk) if known else None
            if key and (stored := cache.get(key, one.kind)):
                done[c] = stored
            else:
                started.append((c, key))
                yield Job(partial(one.run, chunk), not one.built_in)

    def report(job: int, share: float) -> None:
        shares[job] = share
        progress((len(done) + sum(shares.values())) / len(chunks))

    for job, outcome in workers.run(jobs(), report):
        c, key = started[job]
        if isinstance(outcome, Crash):
            done[c] = [outcome] * (chunks[c][1].stop - chunks[c][1].first)
        else:
            done[c] = outcome
            if key:
                cache.put(key, outcome)
        report(job, 0.0)
        del shares[job]
    trials: list[list[Any]] = [[] for _ in series]
    for c, (s, _) in enumerate(chunks):
        trials[s] += done[c]
    return trials


def _as_it_is_now(run: _Trials) -> _Trials:
    """Fix the source of an outside economy for the whole run. An entrant has fixed its own."""
    try:
        return partial(_call, Snapshot(run, as_held=False))
    except Exception:
        return run  # The pool reports what cannot be pickled.


def _call(run: Any, chunk: Chunk, progress: OnProgress) -> Any:
    return run(chunk, progress)


def _first_trial(run: _Trials, chunk: Chunk, progress: OnProgress) -> object:
    return msgspec.msgpack.decode(encode(run(chunk, progress)))
