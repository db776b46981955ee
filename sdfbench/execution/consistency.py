"""Stop a run whose plugin does not give the same answer throughout, and on every machine.

A plugin may read anything: a file through compiled code, a database, another program's output.
None of that can be watched, but its effect can. So one small piece of the plugin's work is done
before the run and again after it, wherever the run's jobs go.
"""

import logging
import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import Any
from weakref import WeakKeyDictionary

from sdfbench.errors import InputError
from sdfbench.execution.pool import HERE, Crash, Job, OnProgress, Workers

# Two processors may round differently, and a search magnifies that. No table shows this digit.
_BETWEEN_MACHINES = 1e-4
_ON_ONE_MACHINE = 1e-9


@dataclass(frozen=True)
class Probe:
    """A small piece of a plugin's work.

    Attributes:
        subject: Names the plugin in a message.
        data: Names what it works on. A run keeps its first probe of each subject and data.
        run: Returns numbers and text, in lists and dictionaries.
        left_out: What the user holds and a worker cannot be given. If there is any, the probe
            also runs in the user's own process, to see whether that matters.
    """

    subject: str
    data: str
    run: Callable[[OnProgress], object] = field(compare=False)
    left_out: Sequence[str] = field(default=(), compare=False)

    def job(self) -> Job[object]:
        return Job(partial(_answer, self.run), isolated=True)


@dataclass(frozen=True)
class _Baseline:
    """A probe's first answers, by place. There are none if it failed or does not repeat itself."""

    probe: Probe
    answers: dict[str, object]


# A run has one pool and may have several stages, all of which must match the run's start.
_BASELINES: WeakKeyDictionary[Workers, dict[Probe, _Baseline]] = WeakKeyDictionary()


@contextmanager
def consistent(probes: Sequence[Probe], workers: Workers) -> Iterator[dict[Probe, Crash]]:
    """Refuse the work of the block unless each probe then answers as it first did in this pool.

    Yields:
        The probes that hung or ended their process wherever they ran.
    """
    baselines = _BASELINES.setdefault(workers, {})
    new = [probe for probe in probes if probe not in baselines]
    crashes: dict[Probe, Crash] = {}
    for probe, outcomes in zip(new, workers.run_everywhere([p.job() for p in new]), strict=True):
        answers = _answers(outcomes)
        if all(isinstance(outcome, Crash) for outcome in outcomes.values()):
            crashes[probe] = next(o for o in outcomes.values() if isinstance(o, Crash))
        if answers and not _agree(probe, answers, workers):
            answers = {}
        baselines[probe] = _Baseline(probe, answers)
    yield crashes
    checked = [baselines[probe] for probe in probes if baselines[probe].answers]
    last = workers.run_everywhere([baseline.probe.job() for baseline in checked])
    for baseline, outcomes in zip(checked, last, strict=True):
        if _unchanged(baseline.answers, _answers(outcomes)):
            continue
        if _repeatable(baseline.probe, workers):
            raise InputError(
                f"{baseline.probe.subject} changed during the run: on the same data it now gives "
                "another answer than at the start, so its results would be a mixture. A file or "
                "database that it reads has changed, or it draws random numbers without "
                "sample.seed. Run the command again, and leave its inputs alone until the end."
            )
        baseline.answers.clear()


def _unchanged(before: dict[str, object], after: dict[str, object]) -> bool:
    if HERE in before and HERE in after and not _alike(before[HERE], after[HERE], _ON_ONE_MACHINE):
        return False
    first = next(iter(before.values()))
    return all(_alike(first, answer, _BETWEEN_MACHINES) for answer in after.values())


def _agree(probe: Probe, answers: dict[str, object], workers: Workers) -> bool:
    """Refuse answers that differ between places. Return false if they cannot be compared."""
    (place, answer), *others = answers.items()
    for other, theirs in others:
        if not _alike(answer, theirs, _BETWEEN_MACHINES):
            if not _repeatable(probe, workers):
                return False
            raise InputError(
                f"{probe.subject} gives one answer on {place} and another on {other}. Give every "
                "machine the same data files, environment variables and libraries for it."
            )
    held = _answer(probe.run, lambda share: None) if probe.left_out else None
    if held is not None and not _alike(answer, held, _BETWEEN_MACHINES):
        if not _repeatable(probe, workers):
            return False
        raise InputError(
            f"{probe.subject} gives another answer in a worker than as you hold it, and these "
            f"cannot be copied to a worker: {', '.join(probe.left_out)}. Make the change in its "
            "file, or open such things inside the function that uses them."
        )
    return True


def _repeatable(probe: Probe, workers: Workers) -> bool:
    """Whether two tries in a row agree. If they do not, say that nothing can be checked."""
    [one], [two] = (map(_answers, workers.run_everywhere([probe.job()])) for _ in range(2))
    if all(_alike(one[place], two[place], _ON_ONE_MACHINE) for place in one.keys() & two.keys()):
        return True
    logging.getLogger("sdfbench").warning(
        "%s gives another answer each time on the same data, so its results cannot be repeated. "
        "Draw its random numbers from sample.seed.",
        probe.subject,
    )
    return False


def _answer(run: Callable[[OnProgress], object], progress: OnProgress) -> object:
    try:
        return run(progress)
    except Exception:
        return None  # The work itself meets the error, and reports it.


def _answers(outcomes: dict[str, Any]) -> dict[str, object]:
    return {place: o for place, o in outcomes.items() if not isinstance(o, Crash | None)}


def _alike(one: object, other: object, tolerance: float) -> bool:
    alike = partial(_alike, tolerance=tolerance)
    if isinstance(one, dict) and isinstance(other, dict):
        return one.keys() == other.keys() and all(alike(one[key], other[key]) for key in one)
    if isinstance(one, list | tuple) and isinstance(other, list | tuple):
        return len(one) == len(other) and all(map(alike, one, other))
    if isinstance(one, float) and isinstance(other, float):
        if math.isnan(one) and math.isnan(other):
            return True
        return math.isclose(one, other, rel_tol=tolerance, abs_tol=tolerance)
    return one == other
