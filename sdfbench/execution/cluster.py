"""Run jobs on an existing Dask cluster.

Each Dask thread hands its job to a worker process like the local ones, so that a plugin that hangs
or dies costs only its own row there too, and every sum is taken by one BLAS thread. A user's code
travels with its jobs; sdfbench and its numerical libraries must be the same on every machine.
"""

import logging
import pickle
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from functools import partial
from importlib.metadata import version
from typing import Any, TypeVar

import cloudpickle

from sdfbench.errors import InputError, describe
from sdfbench.execution.fingerprint import Installation, shipped_source_digest
from sdfbench.execution.pool import Crash, Job, OnProgress, Workers
from sdfbench.plugin_source.modules import LIBRARIES

T = TypeVar("T")

_CONNECT_SECONDS = 5
# On Windows, Ctrl-C takes effect only when a wait ends.
_LONGEST_WAIT = 1
_own = threading.local()


@contextmanager
def connected(scheduler: str | None, local: Workers) -> Iterator[Workers]:
    """Yield the cluster whose scheduler is at this address; without an address, `local`."""
    if scheduler is None:
        yield local
        return
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError(
            "--scheduler needs Dask. Install sdfbench with its cluster extra: "
            "pip install '.[cluster]' in its folder."
        ) from error
    try:
        client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answered at {scheduler!r} ({error}). Start one with `dask "
            "scheduler` and give the address that it prints, such as tcp://127.0.0.1:8786."
        ) from error
    with client, client.as_current():
        yield _Cluster(client, local)


class _Cluster(Workers):
    """Dask runs a job again if its worker is lost. Progress is reported only as jobs end."""

    def __init__(self, client: Any, local: Workers) -> None:
        self._client, self._local, timeout = client, local, local.timeout
        self._expected = _versions()
        if not self._threads():
            logging.getLogger("sdfbench").warning("Waiting for a worker to join the cluster.")
            try:
                client.wait_for_workers(1, timeout=timeout)
            except TimeoutError as error:
                raise InputError(
                    f"No worker joined the cluster in {timeout:g} seconds. Start one with `dask "
                    "worker`, or raise --timeout."
                ) from error
        super().__init__(max(self._threads(), 1), timeout)

    def run(
        self,
        jobs: Iterable[Job[T]],
        on_progress: Callable[[int, float], None] = lambda index, share: None,
    ) -> Iterator[tuple[int, T | Crash]]:
        return self._run((job, None) for job in jobs)

    def run_everywhere(self, jobs: Sequence[Job[T]]) -> list[dict[str, T | Crash]]:
        outcomes = self._local.run_everywhere(jobs)
        with _stopping_if_lost():
            places = [(i, address) for address in self._client.nthreads() for i in range(len(jobs))]
        for position, outcome in self._run((jobs[i], address) for i, address in places):
            index, address = places[position]
            outcomes[index][f"the worker at {address}"] = outcome
        return outcomes

    def _run(self, jobs: Iterable[tuple[Job[T], str | None]]) -> Iterator[tuple[int, T | Crash]]:
        """Run each job, on the Dask worker at the address beside it unless that is lost."""
        from distributed import KilledWorker, wait

        task = partial(_run_on_dask, timeout=self.timeout, expected=self._expected)
        waiting = enumerate(jobs)
        running: dict[Any, tuple[int, Callable[..., Any], str | None]] = {}

        with _stopping_if_lost():
            while True:
                threads = self._client.nthreads()  # Workers may join and leave while the jobs run.
                for future, (index, submit, address) in list(running.items()):
                    if address and address not in threads and not future.done():
                        del running[future]
                        future.cancel()
                        running[submit()] = index, submit, None
                room = 2 * max(sum(threads.values()), 1)
                while len(running) < room and (item := next(waiting, None)):
                    index, (job, address) = item
                    try:
                        pickled = cloudpickle.dumps(job.run)
                    except Exception as error:
                        yield index, Crash(f"It cannot be sent to the cluster. {describe(error)}")
                        continue
                    submit = partial(self._client.submit, task, pickled, job.isolated, pure=False)
                    running[submit(workers=address)] = index, submit, address
                if not running:
                    return
                try:
                    done = wait(list(running), _LONGEST_WAIT, "FIRST_COMPLETED").done
                except TimeoutError:
                    continue
                for future in done:
                    try:
                        outcome = future.result()
                    except KilledWorker:
                        outcome = Crash(
                            "Every Dask worker that ran it died. Give them more memory."
                        )
                    self._installation.refuse_a_change()
                    yield running.pop(future)[0], outcome

    def _threads(self) -> int:
        return int(sum(self._client.nthreads().values()))


@contextmanager
def _stopping_if_lost() -> Iterator[None]:
    try:
        yield
    except (CancelledError, OSError) as error:
        raise InputError(
            f"The cluster was lost. {describe(error)} Restart it and run the command again: "
            "the built-in models' finished work is in the cache."
        ) from error


def _versions() -> dict[str, str]:
    """Identify the code on which results depend, which must be the same on every machine."""
    return {name: version(name) for name in LIBRARIES} | {"sdfbench": shipped_source_digest()[:12]}


def _run_on_dask(pickled: bytes, isolated: bool, timeout: float, expected: dict[str, str]) -> Any:
    for name, here in _versions().items():
        if here != expected[name]:
            raise InputError(
                f"A worker of the cluster has {name} {here} and this machine has {expected[name]}. "
                "Install the same versions on both."
            )
    # The process outlives the job, and is replaced if the installation has changed under it.
    installation = expected, Installation()
    if getattr(_own, "installation", None) != installation:
        if hasattr(_own, "pool"):
            _own.pool.__exit__()
        _own.pool, _own.installation = Workers(1), installation
    _own.pool.timeout = timeout
    return _own.pool.run_one(Job(partial(_run_pickled, pickled), isolated))


def _run_pickled(pickled: bytes, progress: OnProgress) -> Any:
    """Unpickling may import a plugin, which must never happen in Dask's own process."""
    return pickle.loads(pickled)(progress)
