"""An isolated job leaves nothing behind, whether its process is a copy of a worker or new."""

import os
import sys
import time
from importlib import import_module
from pathlib import Path

import numpy as np
import psutil
import pytest

from sdfbench.execution.forking import CAN_FORK
from sdfbench.execution.pool import Crash, Job, Workers

pytestmark = pytest.mark.cold


@pytest.fixture(scope="module")
def workers():
    with Workers(1) as pool:
        yield pool


def isolated(workers, function):
    return workers.run_one(Job(lambda progress: function(), isolated=True))


def test_what_a_job_changes_is_gone_for_the_next(workers):
    assert isolated(workers, lambda: setattr(np, "pi", 3)) is None
    assert isolated(workers, lambda: np.pi) == workers.run_one(Job(lambda _: np.pi)) > 3


def test_unseeded_draws_differ_between_jobs(workers):
    def draw(progress=None):
        return np.random.random()  # noqa: NPY002

    workers.run_one(Job(draw))
    assert isolated(workers, draw) != isolated(workers, draw)


@pytest.mark.skipif(not CAN_FORK, reason="each isolated job starts a new process")
@pytest.mark.parametrize("library", ["scipy.constants", "statsmodels"])
def test_the_libraries_of_one_job_are_ready_for_the_next_but_other_modules_are_not(
    workers, library
):
    def load():
        before = [name in sys.modules for name in (library, "tabnanny")]
        import_module(library)
        import_module("tabnanny")
        return before

    assert [isolated(workers, load) for _ in range(2)] == [[False, False], [True, False]]


def test_a_job_that_ends_its_process_costs_only_itself(workers):
    assert isolated(workers, lambda: os._exit(7)) == Crash("Its process exited with code 7.")
    assert isolated(workers, lambda: bytes(10**6)) == bytes(10**6)


def test_a_job_that_hangs_in_compiled_code_is_killed(workers, tmp_path, monkeypatch):
    def hang():
        Path(tmp_path, str(os.getpid())).touch()
        return sum(range(10**15))  # No other thread of its process can run meanwhile.

    isolated(workers, lambda: None)
    monkeypatch.setattr(workers, "timeout", 1)
    assert "without progress" in isolated(workers, hang).message
    [mark] = tmp_path.iterdir()

    def running():
        try:
            return psutil.Process(int(mark.name)).status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    deadline = time.monotonic() + 60
    while running():
        assert time.monotonic() < deadline
        time.sleep(0.05)
