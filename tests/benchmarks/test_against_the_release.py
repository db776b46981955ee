"""Whole commands beside the first release, which is taken from this repository's history."""

import compileall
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

import numpy as np
import pandas as pd
import psutil
import pytest

from tests.markets import factor_market

ROOT = Path(__file__).parent.parent.parent
RELEASE = "6c6f40a"
UNCHANGED = ("hj", "hj_plus", "hj_out_of_sample", "p_white", "p_white_plus", "p_placebo")


class Tree:
    """One version of the source. `rows` and `peak` describe its last run."""

    def __init__(self, root):
        folders = (root, root / "plugins", root / "datasets")
        self._path = os.pathsep.join(map(str, folders))

    def run(self, *words):
        command = [sys.executable, "-P", "-m", "sdfbench", *map(str, words), "--format", "json"]
        self.peak = 0
        with tempfile.TemporaryFile() as out:
            process = psutil.Popen(command, stdout=out, env=os.environ | {"PYTHONPATH": self._path})
            while process.poll() is None:
                self.peak = max(self.peak, memory(process))
                time.sleep(0.1)
            assert process.returncode == 0
            out.seek(0)
            self.rows = {row["model"]: row for row in json.load(out)["boards"][0]["rows"]}


def memory(process):
    try:
        return sum(p.memory_info().rss for p in [process, *process.children(recursive=True)])
    except psutil.Error:
        return 0


@pytest.fixture(scope="module")
def trees(tmp_path_factory):
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True)
    if archive.returncode:
        pytest.skip(f"this copy's history lacks the release, {RELEASE}")
    folder = tmp_path_factory.mktemp("release")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as tar:
        tar.extractall(folder)
    both = {"ours": Tree(ROOT), "peer": Tree(folder)}
    for root in (ROOT, folder):  # An installation has bytecode.
        for package in ("sdfbench", "plugins"):
            compileall.compile_dir(root / package, quiet=1)
    for tree in both.values():
        tree.run("run", "--no-cache", "--draws", 9)  # Compiles the loops.
    return both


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
def test_large_boards(compare, side, trees, answers, tmp_path, job, shape, models, rounds):
    words, tree = score_arguments(tmp_path, *shape, models), trees[side]
    compare(f"{job} / release", side, *[lambda: tree.run(*words)] * 2, 6, rounds)
    print(f"{job}, {side}: a peak of {tree.peak / 1e9:.2f} GB")
    assert side == "peer" or tree.peak < 2e9
    found = {(model, key): row[key] for model, row in tree.rows.items() for key in UNCHANGED}
    assert found == pytest.approx(answers.setdefault(job, found), abs=1e-6)


def test_the_whole_benchmark(compare, side, trees):
    def ours():
        trees["ours"].run("benchmark", "--no-cache")

    def peer():
        trees["peer"].run("run", "--no-cache")

    compare("benchmark, no cache / release's run", side, ours, peer, 1 / 6, (1, 2))


def test_one_newcomer(compare, side, trees, tmp_path):
    names = count()

    def ours():
        name = f"idea{next(names)}"
        (tmp_path / f"{name}.py").write_text(
            "from sdfbench import LinearModel\n"
            f"class Idea(LinearModel):\n    name = '{name}'\n    factors = ['mkt_rf', 'hml']\n"
        )
        trees["ours"].run("benchmark", "--model", tmp_path / f"{name}.py")

    def peer():
        trees["peer"].run("run", "--no-cache")

    if side == "ours":
        trees["ours"].run("benchmark")
    compare("benchmark, one new model / release's run", side, ours, peer, 1, (2, 2))
