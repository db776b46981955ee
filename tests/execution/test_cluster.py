"""A real Dask scheduler and two workers on loopback, with an installation of their own."""

import json
import os
import shutil
import socket
import subprocess
import sys
import sysconfig
import threading
import time
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import psutil
import pytest
from distributed import Client

import sdfbench
from sdfbench import InputError
from sdfbench.execution import cluster as cluster_module

# The first fit on a Dask worker after the trap is set notes its process, and waits to be killed.
BY_PATH = """
import os, time
from pathlib import Path
from sdfbench import LinearModel

class Shipped(LinearModel):
    name = "shipped"

    def build_factors(self, data):
        from tools.columns import COLUMN

        trap = Path({trap!r})
        if "PYTHONUSERBASE" in os.environ and trap.is_dir() and not any(trap.iterdir()):
            (trap / str(os.getpid())).touch()
            time.sleep(600)
        return {{"factor": data[COLUMN]}}
"""
MODEL = """
from pathlib import Path
import os, sdfbench, far_helper

POWER = int(Path(os.environ["PYTHONUSERBASE"], "power.txt").read_text())

class Far(sdfbench.LinearModel):
    name = "far"

    def build_factors(self, data):
        return {"factor": data[far_helper.COLUMN] ** POWER}

class FarEconomy(sdfbench.Economy):
    name = "far-economy"

    def simulate(self, periods, rng):
        from far_plugin.world import LinearFactors

        return LinearFactors().simulate(periods, rng)
"""
INSTALLED = {
    "far_plugin/__init__.py": MODEL,
    "far_plugin/world.py": "from sdfbench_models.economies import LinearFactors",
    "far_helper.py": "COLUMN = 'hml'",
    "far-1.0.dist-info/METADATA": "Metadata-Version: 2.1\nName: far\nVersion: 1.0\n",
    "far-1.0.dist-info/entry_points.txt": "[sdfbench]\nfar = far_plugin\n",
}


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


@contextmanager
def dask(*arguments, env=None):
    command = [sys.executable, "-m", "dask", *map(str, arguments), "--host", "127.0.0.1"]
    command += ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL, env=env) as process:
        try:
            yield process
        finally:
            process.kill()


def eventually(condition):
    deadline = time.monotonic() + 180
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    return value


@dataclass
class Cluster:
    address: str
    workers: list
    site_packages: Path
    folder: Path


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cluster")
    scheme = sysconfig.get_preferred_scheme("user")
    site = Path(sysconfig.get_path("purelib", scheme, {"userbase": str(folder)}))
    site.mkdir(parents=True)
    paths = os.pathsep.join([str(site), *filter(None, [os.environ.get("PYTHONPATH")])])
    env = os.environ | {"PYTHONUSERBASE": str(folder), "PYTHONPATH": paths}
    file = folder / "scheduler.json"
    with ExitStack() as stack:
        stack.enter_context(dask("scheduler", "--port", 0, "--scheduler-file", file))
        address = json.loads(eventually(lambda: file.exists() and file.read_text()))["address"]
        with pytest.raises(InputError, match="No worker joined the cluster in 1 seconds"):
            sdfbench.run("capm", scheduler=address, timeout=1)
        start = partial(dask, "worker", address, "--nthreads", 1, "--no-nanny", env=env)
        workers = [stack.enter_context(start()) for _ in range(2)]
        with Client(address) as client:
            client.wait_for_workers(2, timeout=180)
        yield Cluster(address, workers, site, folder)


@pytest.fixture
def installed(cluster, tmp_path, monkeypatch):
    """Install one plugin here, as if editable, and on the workers; return this machine's folder."""
    shutil.rmtree(cluster.site_packages)
    write(cluster.site_packages, INSTALLED)
    write(tmp_path / "here", INSTALLED)
    for base in (cluster.folder, tmp_path):
        write(base, {"power.txt": "1"})
    monkeypatch.setenv("PYTHONUSERBASE", str(tmp_path))
    monkeypatch.syspath_prepend(tmp_path / "here")
    yield tmp_path / "here"
    for name in [name for name in sys.modules if name.startswith("far_")]:
        del sys.modules[name]


def distance(*models, **options):
    return sdfbench.run(models, draws=0, **options).boards[0].rows[0].hj


def test_a_cluster_gives_the_local_results_even_if_a_worker_is_killed(
    cluster, tmp_path, monkeypatch
):
    monkeypatch.delenv("PYTHONUSERBASE", raising=False)
    trap = tmp_path / "trap"
    files = {"shipped.py": BY_PATH.format(trap=str(trap)), "tools/columns.py": "COLUMN = 'hml'"}
    write(tmp_path, files | {"sdfbench/sdfbench/__init__.py": "1 / 0"})
    run = partial(sdfbench.run, ["capm", "crra", tmp_path / "shipped.py"], draws=50, cache=False)
    local = run().to_dict()
    assert [row["status"] for row in local["boards"][0]["rows"]] == ["ok"] * 3
    assert run(scheduler=cluster.address).to_dict() == local

    def kill_the_trapped_worker():
        [mark] = eventually(lambda: list(trap.iterdir()))
        above = {process.pid for process in psutil.Process(int(mark.name)).parents()}
        next(worker for worker in cluster.workers if worker.pid in above).kill()

    trap.mkdir()
    killer = threading.Thread(target=kill_the_trapped_worker)
    killer.start()
    assert run(scheduler=cluster.address).to_dict() == local
    killer.join()
    assert [worker.poll() for worker in cluster.workers].count(None) == 1


def test_a_worker_with_other_libraries_is_refused(cluster, monkeypatch):
    monkeypatch.setattr(cluster_module, "version", lambda name: "0.1")
    with pytest.raises(InputError, match=r"has numpy \S+ and this machine has 0.1"):
        distance("capm", scheduler=cluster.address)


def test_an_installed_plugin_is_scored_as_it_is_here_whatever_the_workers_have(cluster, installed):
    others = {"far_plugin/__init__.py": "1 / 0", "far_helper.py": "COLUMN = 'smb'"}
    write(cluster.site_packages, others | {"far_plugin/world.py": "1 / 0"})
    row = sdfbench.run("far", draws=0, scheduler=cluster.address).boards[0].rows[0]
    assert (row.status, list(row.columns)) == ("ok", ["hml"])
    study = sdfbench.recover("capm", "far-economy", periods=60, reps=2, scheduler=cluster.address)
    assert study.to_dict()["experiments"][0]["failures"] == 0


def test_a_worker_with_other_data_is_refused(cluster, installed):
    write(cluster.folder, {"power.txt": "2"})
    with pytest.raises(InputError, match="on this machine and another on the worker at tcp://"):
        distance("far", scheduler=cluster.address)


def test_an_unreachable_scheduler_is_refused_with_its_address(monkeypatch):
    monkeypatch.setattr(cluster_module, "_CONNECT_SECONDS", 1)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(InputError, match=f"No Dask scheduler answered at '{address}'"):
            sdfbench.run("capm", scheduler=address)
