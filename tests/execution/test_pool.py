"""How many worker processes a run uses."""

import os
import subprocess
import sys

import pytest

import sdfbench
from sdfbench.execution import launching, pool


@pytest.mark.parametrize(
    ("jobs", "most_cells", "processes"), [(None, 10**6, 2), (None, 10, 1), (2, 10, 2)]
)
def test_large_data_get_fewer_workers_unless_a_number_is_given(
    monkeypatch, jobs, most_cells, processes
):
    sizes = []
    start = pool.Workers._start

    def counted(self, *job):
        sizes.append(self.size)
        return start(self, *job)

    monkeypatch.setattr(pool.Workers, "_start", counted)
    monkeypatch.setattr(pool, "available_cores", lambda: 2)
    monkeypatch.setattr(pool, "_MOST_CELLS", most_cells)
    sdfbench.run(["capm"], draws=0, jobs=jobs, cache=False)
    assert sizes[-1] == processes


@pytest.mark.cold
def test_a_worker_that_was_started_early_is_used_and_a_spare_one_is_stopped(monkeypatch):
    monkeypatch.setattr(launching, "available_cores", lambda: 3)
    with launching.started_early(None, ["no_such_module"]):
        spare, used = (child for _, child in launching._early)
        with pool.Workers(1) as workers:
            assert workers.run_one(pool.Job(lambda progress: os.getpid())) == used.pid
    assert spare.returncode is not None


@pytest.mark.parametrize("program", ["import time; time.sleep(60)", "raise SystemExit(3)"])
def test_no_job_waits_for_a_worker_that_is_slow_to_start_or_cannot(monkeypatch, program):
    def broken(environment):
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        return subprocess.Popen([sys.executable, "-c", program], **pipes)

    jobs = [pool.Job(lambda progress: 1)] * 3
    with pool.Workers(2) as workers:
        if "sleep" in program:
            workers.run_one(jobs[0])
        monkeypatch.setattr(launching, "launch", broken)
        outcomes = dict(workers.run(jobs))
    expected = 1 if "sleep" in program else pool.Crash("Its process exited with code 3.")
    assert outcomes == dict.fromkeys(range(3), expected)
