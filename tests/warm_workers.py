"""Start the tests' workers as copies of one process that has already imported the libraries.

A worker spends over a second on imports, which is more than most tests spend on their work. A copy
runs the same program, with the test's own folder, environment and standard error. Tests marked
`cold`, commands that run in a process of their own, and other systems than Linux start real ones.
"""

import gc
import os
import pickle
import signal
import socket
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

from sdfbench.execution import child_process, launching
from sdfbench.execution.forking import CAN_FORK

ROOT = Path(__file__).parent.parent
IMPORTS = [f"scipy.{name}" for name in ("optimize", "special", "integrate", "interpolate", "stats")]
IMPORTS += ["pytest"]
IMPORTS += [f"sdfbench.engine.{name}" for name in ("board_jobs", "fit_job", "recovery", "tracks")]
# With all its objects in huge pages, a process is copied in a quarter of the time.
HUGE_PAGES = {"GLIBC_TUNABLES": "glibc.malloc.hugetlb=1", "PYTHONMALLOC": "malloc"}


class Copy:
    """A worker, with as much of `subprocess.Popen` as the pool uses."""

    def __init__(self, server, environment):
        (their_input, our_input), (our_output, their_output) = os.pipe(), os.pipe()
        our_status, their_status = os.pipe()
        theirs = [their_input, their_output, os.dup(2), their_status]
        socket.send_fds(server, [pickle.dumps((environment, Path.cwd()))], theirs)
        for descriptor in theirs:
            os.close(descriptor)
        self.stdin, self.stdout = os.fdopen(our_input, "wb"), os.fdopen(our_output, "rb")
        self._status, self._lock = os.fdopen(our_status), threading.Lock()
        self.pid, self.returncode = int(self._status.readline()), None

    def kill(self):
        if self.returncode is None:
            with suppress(ProcessLookupError):
                os.kill(self.pid, signal.SIGKILL)

    def wait(self):
        with self._lock:
            if self.returncode is None:
                with self._status:
                    self.returncode = int(self._status.readline())
        return self.returncode


@pytest.fixture(scope="session", autouse=True)
def warm_workers():
    """Yield the pool's own way to start a worker, which this replaces."""
    launch, servers = launching.launch, []
    if not CAN_FORK:
        yield launch
        return
    ours, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
    paths = os.pathsep.join([str(ROOT), *sys.path])
    own = launching.worker_environment() | HUGE_PAGES | {"PYTHONPATH": paths}

    def copy(environment, modules=()):
        if not servers:
            with theirs:
                command = [sys.executable, "-P", "-m", __name__]
                servers.append(subprocess.Popen(command, stdin=theirs, env=own, cwd=ROOT))
        return Copy(ours, environment)

    with ours, theirs, pytest.MonkeyPatch.context() as patch:
        patch.setattr(launching, "launch", copy)
        yield launch
    for server in servers:
        server.wait()


@pytest.fixture(autouse=True)
def _workers_of_one_test(request, warm_workers, monkeypatch):
    if request.node.get_closest_marker("cold"):
        monkeypatch.setattr(launching, "launch", warm_workers)
    elif hasattr(request.config, "workerinput") and hasattr(os, "sched_getaffinity"):
        # pytest-xdist keeps every core busy, so a command has one worker unless it asks for more.
        monkeypatch.setattr(os, "sched_getaffinity", lambda process: {0})


def serve():
    """Make a copy for each request, until the tests close the socket."""
    gc.disable()
    warm_up()
    gc.freeze()
    requests = socket.socket(fileno=0)
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    while True:
        message, descriptors, _, _ = socket.recv_fds(requests, 1 << 20, 4)
        if not message:
            os._exit(0)
        if os.fork() == 0:
            supervise(*pickle.loads(message), descriptors)
        for descriptor in descriptors:
            os.close(descriptor)


def warm_up():
    """Import the libraries, and score a small board, which loads numba and the commonest loops."""
    from sdfbench import Sample
    from sdfbench.scoring.row import score_model
    from sdfbench.scoring.settings import Settings
    from sdfbench_models.factors import Capm
    from tests.markets import factor_market, panel_of

    for name in IMPORTS:
        import_module(name)
    returns, factors, _ = factor_market(np.random.default_rng(0), 60)
    score_model(Capm(), Sample(panel_of(returns, mkt_rf=factors[:, 0])), Settings(draws=9))


def supervise(environment, folder, descriptors):
    """Run the worker in a child, and report that child's id and then its exit code."""
    *streams, status = descriptors
    try:
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        if (worker := os.fork()) == 0:
            for number, descriptor in enumerate(streams):
                os.dup2(descriptor, number)
            for descriptor in descriptors:
                os.close(descriptor)
            become_a_worker(environment, folder)
        for descriptor in streams:
            os.close(descriptor)
        os.write(status, f"{worker}\n".encode())
        os.write(status, f"{os.waitstatus_to_exitcode(os.waitpid(worker, 0)[1])}\n".encode())
    finally:
        os._exit(1)


def become_a_worker(environment, folder):
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    sys.path[:] = map(str, map(Path.absolute, map(Path, environment["PYTHONPATH"].split(":"))))
    sys.path_importer_cache.clear()
    tempfile.tempdir = None
    sys.modules["numpy.random"].seed()
    child_process.main()


if __name__ == "__main__":
    serve()
