"""A pool of worker processes in which a job that hangs or dies costs only itself.

The usual pools cannot do this: they have no way to stop one job, and one dead process fails
every job in flight.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import IO, Any, Generic, Self, TypeVar, cast

import cloudpickle

from sdfbench.errors import InputError, describe
from sdfbench.execution.fingerprint import Installation
from sdfbench.execution.forking import CAN_FORK, ending

T = TypeVar("T")
OnProgress = Callable[[float], None]

DEFAULT_TIMEOUT = 600.0
HERE = "this machine"
# One thread a worker avoids oversubscription, and makes sums independent of the worker count.
ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
# A new process may take this long to import NumPy and pandas, on top of its job's timeout.
_STARTUP_SECONDS = 120.0
# On Windows, Ctrl-C takes effect only when a wait on a lock ends.
_LONGEST_WAIT = 0.2
# A worker peaks at about 250 bytes for each period of each payoff, so this many need 2 GB.
_MOST_CELLS = 8_000_000


@dataclass(frozen=True)
class Job(Generic[T]):
    """Work for a worker: `run` is called with a function that reports the share done.

    An `isolated` job gets a process that no later job uses, so that it cannot affect them.
    On Linux that process is a copy of a worker, which costs milliseconds; elsewhere it is new.
    """

    run: Callable[[OnProgress], T]
    isolated: bool = False


@dataclass(frozen=True)
class Crash:
    """Why a job gave no result."""

    message: str


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def launch(environment: dict[str, str]) -> subprocess.Popen[bytes]:
    command = [sys.executable, "-P", "-m", "sdfbench.execution.child_process"]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment)


class _Process:
    """One worker, and the thread that passes its messages on."""

    def __init__(
        self, events: "queue.SimpleQueue[tuple[_Process, str, Any]]", environment: dict[str, str]
    ) -> None:
        self.popen = launch(environment)
        self.deadline = 0.0
        threading.Thread(target=self._relay, args=(events,), daemon=True).start()

    def send(self, job: bytes, isolated: bool) -> None:
        pipe = cast(IO[bytes], self.popen.stdin)
        with suppress(OSError):  # The relay reports a process that has died.
            pickle.dump((job, isolated), pipe)
            pipe.flush()

    def stop(self) -> None:
        self.popen.kill()
        self.popen.wait()
        with suppress(OSError):
            cast(IO[bytes], self.popen.stdin).close()

    def _relay(self, events: "queue.SimpleQueue[tuple[_Process, str, Any]]") -> None:
        with cast(IO[bytes], self.popen.stdout) as pipe:
            try:
                while True:
                    kind, content = pickle.load(pipe)
                    events.put((self, kind, content))
            except (EOFError, pickle.UnpicklingError):
                events.put((self, "died", ending(self.popen.wait())))
            except Exception as error:
                events.put((self, "died", f"Its result could not be read. {describe(error)}"))


class Workers:
    """Up to `size` processes, started when needed and stopped on leaving the `with` block.

    A job that reports nothing for `timeout` seconds is stopped.
    """

    def __init__(self, size: int | None = None, timeout: float = DEFAULT_TIMEOUT) -> None:
        if size is not None and size < 1:
            raise InputError(f"The number of jobs must be 1 or more; it is {size}.")
        if not 0 < timeout < threading.TIMEOUT_MAX / 2:
            raise InputError(f"The timeout must be a positive number of seconds; it is {timeout}.")
        self.size, self.timeout = size or available_cores(), timeout
        self._size_given = size is not None
        paths = os.pathsep.join(path or "." for path in sys.path)
        self._environment = os.environ | ONE_THREAD | {"PYTHONPATH": paths}
        self._installation = Installation()
        self._idle: list[_Process] = []
        self._busy: dict[_Process, tuple[int, bool]] = {}
        self._events: queue.SimpleQueue[tuple[_Process, str, Any]] = queue.SimpleQueue()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for process in (*self._idle, *self._busy):
            process.stop()
        self._idle, self._busy = [], {}

    def make_room(self, cells: int) -> None:
        """Unless a size was given, use fewer workers if each job holds this many payoff values."""
        if not self._size_given:
            self.size = max(1, min(available_cores(), _MOST_CELLS // cells))

    def run(
        self,
        jobs: Iterable[Job[T]],
        on_progress: Callable[[int, float], None] = lambda index, share: None,
    ) -> Iterator[tuple[int, T | Crash]]:
        """Yield each job's index and outcome as it ends. Jobs are drawn only as workers free up."""
        waiting = enumerate(jobs)
        while True:
            while len(self._busy) < self.size and (item := next(waiting, None)):
                if crash := self._start(*item):
                    yield item[0], crash
            if not self._busy:
                return
            process, kind, content = self._next_event()
            index, isolated = self._busy[process]
            if kind == "progress":
                process.deadline = time.monotonic() + self.timeout
                on_progress(index, content)
                continue
            del self._busy[process]
            if kind == "died" or (isolated and not CAN_FORK):
                process.stop()
            else:
                self._idle.append(process)
            self._installation.refuse_a_change()
            yield index, content if kind == "result" else Crash(content)

    def run_one(self, job: Job[T], on_progress: OnProgress = lambda share: None) -> T | Crash:
        [(_, outcome)] = self.run([job], lambda _, share: on_progress(share))
        return outcome

    def run_everywhere(self, jobs: Sequence[Job[T]]) -> list[dict[str, T | Crash]]:
        """Run each job on every machine that does this pool's work; give its outcomes by place."""
        outcomes = dict(self.run(jobs))
        return [{HERE: outcomes[index]} for index in range(len(jobs))]

    def _start(self, index: int, job: Job[T]) -> Crash | None:
        try:
            payload = cloudpickle.dumps(job.run)
        except Exception as error:
            return Crash(f"It cannot be sent to a worker process. {describe(error)}")
        process = self._idle.pop() if self._idle else _Process(self._events, self._environment)
        self._busy[process] = (index, job.isolated)
        process.deadline = time.monotonic() + self.timeout + _STARTUP_SECONDS
        process.send(payload, job.isolated)
        return None

    def _next_event(self) -> tuple[_Process, str, Any]:
        while True:
            first = min(self._busy, key=lambda process: process.deadline)
            left = max(first.deadline - time.monotonic(), 0)
            try:
                event = self._events.get(timeout=min(left, _LONGEST_WAIT))
            except queue.Empty:
                if left > _LONGEST_WAIT:
                    continue
                message = (
                    f"It was stopped after {self.timeout:g} seconds without progress. If it is "
                    "only slow, raise --timeout."
                )
                return first, "died", message
            if event[0] in self._busy:
                return event
            if event[0] in self._idle and event[1] == "died":
                self._idle.remove(event[0])
                event[0].stop()
