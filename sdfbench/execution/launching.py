"""Start worker processes, the first of them while the command is still importing its libraries."""

import os
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

Child = subprocess.Popen[bytes]

# One thread a worker avoids oversubscription, and makes sums independent of the worker count.
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
# A command may turn out to need no worker, so only this many are started on a guess.
_MOST_EARLY = 3
_early: list[tuple[dict[str, str], Child]] = []


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def worker_environment() -> dict[str, str]:
    paths = os.pathsep.join(path or "." for path in sys.path)
    return os.environ | _ONE_THREAD | {"PYTHONPATH": paths}


def launch(environment: dict[str, str], modules: Sequence[str] = ()) -> Child:
    """Start a worker, which imports the `modules` for as long as it has no job."""
    command = [sys.executable, "-P", "-m", "sdfbench.execution.child_process", *modules]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment)


def new_worker(environment: dict[str, str]) -> Child:
    """Return a worker that has had no job: one that was started early, if there is one."""
    if _early and _early[-1][0] == environment:
        return _early.pop()[1]
    return launch(environment)


@contextmanager
def started_early(jobs: int | None, modules: Sequence[str]) -> Iterator[None]:
    """Start workers on the idle cores, for a pool of `jobs` that the block is about to open."""
    environment, cores = worker_environment(), available_cores()
    try:
        for _ in range(min(jobs or cores, cores - 1, _MOST_EARLY)):
            _early.append((environment, launch(environment, modules)))
        yield
    finally:
        while _early:
            _, unused = _early.pop()
            unused.kill()
            unused.wait()
            for pipe in filter(None, (unused.stdin, unused.stdout)):
                with suppress(OSError):
                    pipe.close()
