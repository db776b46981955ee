"""sdfbench models new and check, and the example package."""

import os
import shutil
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

import sdfbench
from sdfbench import Fit, Model
from sdfbench.testing import CHECKS


@pytest.mark.parametrize("kind", ["linear", "parametric", "general"])
def test_a_new_model_is_short_passes_its_checks_and_is_ranked(cli, tmp_path, kind):
    assert cli(f"models new my-idea --kind {kind}").code == 0
    assert len((tmp_path / "my_idea.py").read_text().splitlines()) < (
        25 if kind == "general" else 20
    )
    checked = cli("models check my_idea.py --format json")
    assert [check["status"] for check in checked.json["checks"]] == ["passed"] * 7
    rows = cli("run --model constant --model my_idea.py --start 2000 --draws 9 --format json").rows
    assert rows["my-idea"]["rank"] == 1
    assert "will not be replaced" in cli("models new my-idea").err


@pytest.mark.parametrize("name", ["capm", "numpy", "../up", "My Idea", "class"])
def test_a_name_that_cannot_work_is_refused(cli, tmp_path, name):
    assert cli("models new", name).code == 2
    assert not list(tmp_path.iterdir())


def test_a_new_package_passes_its_own_test(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")  # Its author has none of ours.
    cli("models new my-idea --package")
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-q"], cwd=tmp_path / "my-idea", capture_output=True
    )
    assert b"7 passed" in done.stdout


def test_the_example_package_appears_once_it_is_installed(cli, tmp_path, monkeypatch):
    shutil.copytree(Path(__file__).parents[2] / "plugins/example", tmp_path / "example")
    install = "pip install --quiet --no-deps --no-index --no-build-isolation --target lib ./example"
    subprocess.run([sys.executable, "-m", *install.split()], check=True)
    command = "run --model market-and-value --draws 0 --format json"
    assert cli(command).code == 2
    monkeypatch.syspath_prepend(tmp_path / "lib")
    assert cli(command).rows["market-and-value"]["n_params"] == 3


def model(sdf, n_params=0, **extra):
    """Make a model from a function of the fitted sample and the sample to price."""

    class Flawed(Model):
        name = "flawed"

        def fit(self, sample):
            return Fit(sdf=lambda data: sdf(sample, data), n_params=n_params, **extra)

    return Flawed()


def writes(sample, data):
    data["hml"][0] = 0


def unlocks(sample, data):
    data.weights = 2 * data.weights
    return 1 - data["hml"]


def locked():
    flawed = model(lambda sample, data: 1 - data["hml"])
    flawed.lock = threading.Lock()
    return flawed


FLAWS = [
    ("shape", model(lambda sample, data: 1 - sample["hml"]), "the sample that Fit.sdf is given"),
    ("finite", model(lambda sample, data: np.where(data["hml"] > 0, 1, np.inf)), "NaN or infinite"),
    (
        "determinism",
        model(lambda s, data: np.random.default_rng().random(len(data))),
        "sample.seed",
    ),
    ("inputs_unchanged", model(writes), "Work on a copy"),
    ("inputs_unchanged", model(unlocks), "Work on a copy"),
    ("no_look_ahead", model(lambda s, data: 1 - data["hml"] + data["hml"].mean()), "later periods"),
    ("no_look_ahead", model(lambda s, data: 1 - np.roll(data["hml"], -1)), "later periods"),
    ("weights", model(lambda sample, data: 1 - sample["hml"].mean() * data["hml"], 1), "ignores"),
    ("weights", model(lambda s, data: 1 - data["hml"], refit=lambda c: c.weights), "unit weights"),
    ("use_in_a_worker", locked(), "cannot be sent"),
    ("use_in_a_worker", model(lambda s, data: os.getpid() + data["hml"]), "Two processes"),
]


@pytest.mark.parametrize(("name", "flawed", "advice"), FLAWS, ids=[flaw[0] for flaw in FLAWS])
def test_each_check_catches_its_flaw_and_says_how_to_mend_it(quarterly, name, flawed, advice):
    [check] = [check for check in CHECKS if check.__name__ == f"check_{name}"]
    with pytest.raises(AssertionError, match=advice):
        check(flawed, quarterly)


@pytest.mark.parametrize("flaw", [lambda s, data: 1 / 0, lambda s, data: os._exit(1), writes])
def test_the_report_fails_for_a_model_that_raises_or_exits(flaw):
    report = sdfbench.check_model(model(flaw))
    assert report.failed
    assert "failed" in set(report.to_frame().status)


def test_a_declared_lead_is_shown_and_is_no_failure(cli):
    checked = cli("models check ultimate-consumption:lead=20 --format json")
    checks = {check["check"]: check for check in checked.json["checks"]}
    assert checked.code == 0
    assert [name for name in checks if checks[name]["status"] != "passed"] == ["no look-ahead"]
    assert checks["no look-ahead"]["status"] == "declared"
    assert "where it has its data" in checks["shape"]["message"]


def test_a_model_that_lacks_the_first_periods_is_checked_on_the_rest(quarterly):
    class Late(sdfbench.LinearModel):
        name = "late"

        def build_factors(self, data):
            return {"rmw": data["rmw"] - data["rmw"].mean()}

    [check] = [check for check in CHECKS if check.__name__ == "check_no_look_ahead"]
    with pytest.raises(AssertionError, match="later periods"):
        check(Late(), quarterly)
