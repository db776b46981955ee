"""Screens and standings of many candidates, each as a whole command, against fixed budgets."""

import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

GIGABYTE = 2**30
# A process inherits its parent's peak memory, so a small one starts the command.
LAUNCHER = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], stderr=subprocess.DEVNULL, check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, file=sys.stderr)
"""


def noise(panel, n_columns):
    shocks = np.random.default_rng(0).standard_t(5, (len(panel.periods), n_columns))
    return pd.DataFrame(2 * shocks, panel.periods).add_prefix("x").round(4)


@pytest.fixture
def timed(benchmark, record, tmp_path):
    """Run a command three times, enter its median beside the budget, and return its last output.

    The memory is the peak of its largest process, in bytes.
    """

    def run(job, budget, *words):
        def once():
            command = [sys.executable, "-c", LAUNCHER, sys.executable, "-m", "sdfbench"]
            with (tmp_path / "out").open("w") as out:
                done = subprocess.run(
                    [*command, *map(str, words)], stdout=out, stderr=subprocess.PIPE, check=True
                )
            return int(done.stderr) * (1 if sys.platform == "darwin" else 1024)

        memory = benchmark.pedantic(once, rounds=3)
        if benchmark.stats:
            label = f"{job}, in {memory / 2**20:.0f} MB / {budget} s"
            record(label, benchmark.stats.stats.median, budget, 1)
        return (tmp_path / "out").read_text(), memory

    if sys.platform == "win32":
        pytest.skip("the memory of a command is measured on Unix")
    return run


def test_chen_and_zimmermanns_signals(timed, raw):
    file = raw / "user-files/PredictorLSretWide.csv"
    result = json.loads(timed("screen 212 signals", 10, "screen", file, "--format", "json")[0])
    assert len(result["candidates"]) + len(result["untested"]) == 212


@pytest.mark.parametrize("kind", ["traded", "not-traded"])
def test_two_thousand_candidates(timed, monthly, tmp_path, kind):
    noise(monthly, 2000).to_csv(file := tmp_path / "many.csv")
    words = ["screen", file, f"--{kind}", "all", "--format", "json"]
    out, memory = timed(f"screen 2,000 candidates, {kind}", 60, *words)
    assert len(json.loads(out)["candidates"]) == 2000
    assert memory < GIGABYTE


def test_a_standing_of_two_hundred_entrants(timed, monthly, tmp_path):
    words = ["benchmark", "--base", "ff5", "--aggregate", "compound", "--no-cache"]
    for name, column in noise(monthly, 200).items():
        column.to_csv(tmp_path / f"{name}.csv")
        words += ["--factors", tmp_path / f"{name}.csv"]
    out = " ".join(timed("two standings with 200 entrants", 60, *words)[0].split())
    assert out.count("The best of 200 entrants was searched for") == 2
    assert out.count("197 more entrants") == 2
