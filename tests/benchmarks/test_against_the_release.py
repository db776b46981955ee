"""Whole commands beside earlier releases, which are taken from this repository's history."""

import compileall
import functools
import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from itertools import count
from pathlib import Path
from timeit import timeit

import numpy as np
import pandas as pd
import psutil
import pytest

from tests.markets import factor_market

ROOT = Path(__file__).parent.parent.parent
FIRST, SECOND = "6c6f40a", "e452747"
UNCHANGED = ("hj", "hj_plus", "hj_out_of_sample", "p_white", "p_white_plus", "p_placebo")


class Tree:
    """One version of the source, with its own cache. `peak` is the memory of its last run."""

    def __init__(self, root, home):
        folders = (root, root / "plugins", root / "datasets")
        self._own = {"PYTHONPATH": os.pathsep.join(map(str, folders)), "SDFBENCH_HOME": str(home)}
        for package in ("sdfbench", "plugins"):  # An installation has bytecode.
            compileall.compile_dir(root / package, quiet=1)
        self.run("run", "--no-cache", "--draws", 9)  # Compiles the loops.

    def run(self, *words, watch_memory=False):
        command = [sys.executable, "-P", "-m", "sdfbench", *map(str, words)]
        self.peak = 0
        with tempfile.TemporaryFile() as out:
            process = psutil.Popen(command, stdout=out, env=os.environ | self._own)
            while watch_memory and process.poll() is None:
                self.peak = max(self.peak, memory(process))
                time.sleep(0.5)
            assert process.wait() == 0
            out.seek(0)
            self.printed = out.read()


def memory(process):
    try:
        return sum(p.memory_info().rss for p in [process, *process.children(recursive=True)])
    except psutil.Error:
        return 0


@pytest.fixture(scope="module")
def tree_at(tmp_path_factory):
    """Return the function that gives the tree of a commit, or for None that of today's files."""

    @functools.cache
    def tree(commit):
        home, folder = tmp_path_factory.mktemp("home"), tmp_path_factory.mktemp("release")
        if commit is None:
            return Tree(ROOT, home)
        archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True)
        if archive.returncode:
            pytest.skip(f"this copy's history lacks the release {commit}")
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as tar:
            tar.extractall(folder)
        return Tree(folder, home)

    return tree


@pytest.fixture(scope="module")
def answers():
    """What each side of a job found, so that the later one can be held to the earlier."""
    return {}


def score_arguments(folder, n_obs, n_assets, n_factors, models):
    """Write monthly files, in which each factor has a Sharpe ratio of 0.1."""
    rng = np.random.default_rng(0)
    betas = rng.normal(0, 0.015, (n_factors, n_assets))
    returns, factors, _ = factor_market(rng, n_obs, [0.1] * n_factors, betas=betas)
    dates = pd.Index([f"{2020 - n_obs // 12 + t // 12}-{t % 12 + 1:02}" for t in range(n_obs)])
    dates = dates if n_obs < 2000 else pd.bdate_range("1980-01-01", periods=n_obs)
    pd.DataFrame(returns, dates).add_prefix("asset").to_csv(folder / "r.csv", index_label="date")
    words = ["score", "--returns", folder / "r.csv", "--units", "gross", "--no-cache"]
    for i, columns in enumerate(models):
        frame = pd.DataFrame(0.03 * factors[:, columns], dates).add_prefix("f")
        frame.to_csv(folder / f"model{i}.csv", index_label="date")
        words += ["--factors", folder / f"model{i}.csv"]
    return words


TWELVE = [*([i] for i in range(6)), *(list(range(k)) for k in range(2, 7)), [1, 3, 5]]


@pytest.mark.parametrize(
    ("job", "shape", "models", "rounds"),
    [
        ("12 models, 630 by 150", (630, 150, 6), TWELVE, (5, 3)),
        ("10,000 by 500", (10_000, 500, 3), [[0, 1, 2]], (1, 1)),
    ],
    ids=["wide", "huge"],
)
def test_large_boards(compare, side, tree_at, answers, tmp_path, job, shape, models, rounds):
    tree, huge = tree_at(None if side == "ours" else FIRST), shape[0] > 1000
    words = [*score_arguments(tmp_path, *shape, models), "--format", "json"]
    run = functools.partial(tree.run, *words, watch_memory=huge)
    compare(f"{job} / {FIRST}", side, run, run, 6, rounds)
    if huge:
        print(f"{job}, {side}: a peak of {tree.peak / 1e9:.2f} GB")
        assert side == "peer" or tree.peak < 2e9
    rows = json.loads(tree.printed)["boards"][0]["rows"]
    found = {(row["model"], key): row[key] for row in rows for key in UNCHANGED}
    assert found == pytest.approx(answers.setdefault(job, found), abs=1e-6)


def test_the_whole_benchmark(compare, side, tree_at):
    tree = tree_at(None if side == "ours" else SECOND)
    tree.run("benchmark")
    run = functools.partial(tree.run, "benchmark", "--no-cache")
    compare(f"benchmark, no cache / {SECOND}", side, run, run, 1 / 0.6, (3, 3))


def test_one_newcomer(compare, side, tree_at, tmp_path):
    tree, names = tree_at(None if side == "ours" else SECOND), count()

    def run():
        name = f"idea{next(names)}"
        (tmp_path / f"{name}.py").write_text(
            "from sdfbench import LinearModel\n"
            f"class Idea(LinearModel):\n    name = '{name}'\n    factors = ['mkt_rf', 'hml']\n"
        )
        tree.run("benchmark", "--model", tmp_path / f"{name}.py")

    tree.run("benchmark")
    compare(f"benchmark, one new model / {SECOND}", side, run, run, 1 / 0.5, (5, 5))


def test_every_track(record, tree_at, raw):
    tree = tree_at(None)
    tree.run("data", "build", "--from", raw)
    seconds = timeit(lambda: tree.run("benchmark", "--track", "all", "--no-cache"), number=1)
    record("benchmark, every track, no cache / three minutes", seconds, 180, 1)
