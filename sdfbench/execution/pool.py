"""A pool of worker processes in which a job that hangs or dies costs only itself.

The usual pools cannot do this: they have no way to stop one job, and one dead process fails
every job in flight.
"""

import pickle
import queue
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import IO, Any, Generic, Self, TypeVar, cast

import cloudpickle

from sdfbench.errors import InputError, describe
from sdfbench.execution.fingerprint import Installation
from sdfbench.execution.forking import CAN_FORK, ending
from sdfbench.execution.launching import available_cores, new_worker, worker_environment

T = TypeVar("T")
OnProgress = Callable[[float], None]

DEFAULT_TIMEOUT = 600.0
HERE = "this machine"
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


class _Process:
    """One worker, and the thread that passes its messages on."""

    def __init__(
        self, events: "queue.SimpleQueue[tuple[_Process, str, Any]]", environment: dict[str, str]
    ) -> None:
        self.popen = new_worker(environment)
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
        self._environment = worker_environment()
        self._installation = Installation()
        self._idle: list[_Process] = []
        # Each job's index, and whether it is isolated. A new worker has an empty job of no index.
        self._busy: dict[_Process, tuple[int | None, bool]] = {}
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
        """Yield each job's index and outcome as it ends. Jobs are drawn only as workers free up.

        A job goes to the first worker that is ready, since it may be far shorter than the start
        of a new one.
        """
        undrawn = enumerate(jobs)
        waiting: deque[tuple[int, Job[T]]] = deque()
        while True:
            running = sum(index is not None for index, _ in self._busy.values())
            waiting += islice(undrawn, max(self.size - running - len(waiting), 0))
            if waiting and self._idle:
                first, job = waiting.popleft()
                if crash := self._start(self._idle.pop(), first, job):
                    yield first, crash
                continue
            if not waiting and not running:
                return
            for _ in range(running + len(waiting) - len(self._busy)):
                self._start(_Process(self._events, self._environment), None, Job(bool))
            process, kind, content = self._next_event()
            ended, isolated = self._busy[process]
            if kind == "progress":
                if ended is not None:
                    process.deadline = time.monotonic() + self.timeout
                    on_progress(ended, content)
                continue
            del self._busy[process]
            if kind == "died" or (isolated and not CAN_FORK):
                process.stop()
            else:
                self._idle.append(process)
            self._installation.refuse_a_change()
            if ended is None and kind == "died" and waiting:
                ended = waiting.popleft()[0]  # If no worker can start, the run must still end.
            if ended is not None:
                yield ended, content if kind == "result" else Crash(content)

    def run_one(self, job: Job[T], on_progress: OnProgress = lambda share: None) -> T | Crash:
        [(_, outcome)] = self.run([job], lambda _, share: on_progress(share))
        return outcome

    def run_everywhere(self, jobs: Sequence[Job[T]]) -> list[dict[str, T | Crash]]:
        """Run each job on every machine that does this pool's work; give its outcomes by place."""
        outcomes = dict(self.run(jobs))
        return [{HERE: outcomes[index]} for index in range(len(jobs))]

    def _start(self, process: _Process, index: int | None, job: Job[Any]) -> Crash | None:
        try:
            payload = cloudpickle.dumps(job.run)
        except Exception as error:
            self._idle.append(process)
            return Crash(f"It cannot be sent to a worker process. {describe(error)}")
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
