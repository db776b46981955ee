"""sdfbench recover: its marks, its studies and its chunks."""

import numpy as np
import pytest

import sdfbench
from sdfbench.simulation.fitted import FittedEconomy
from sdfbench.simulation.summary import Trial, mark_convergence, summarise
from sdfbench_models.consumption import UltimateConsumption
from sdfbench_models.factors import FamaFrench5

POWER = """
import sdfbench

class Power(sdfbench.ParametricModel):
    name = "power"
    parameters = {{"beta": (0.5, 2.0), "gamma": (0.0, 150.0)}}
    scale = "beta"
    {recovery}

    def sdf(self, params, data):
        return params["beta"] * data["consumption_growth"] ** -(params["gamma"] {bias})
"""
NAMED = 'recovery = sdfbench.Recovery("lognormal-crra", {"gamma": 20.0})'


@pytest.mark.slow
@pytest.mark.parametrize(("bias", "passed"), [("", True), ("+ 6", False)])
def test_an_outside_model_is_marked_and_a_biased_one_fails(cli, tmp_path, bias, passed):
    (tmp_path / "power.py").write_text(POWER.format(recovery=NAMED, bias=bias))
    result = cli("recover --model power.py --periods 2000 --reps 40 --format json")
    [experiment] = result.json["experiments"]
    assert (result.code, experiment["economy"], experiment["failures"]) == (0, "lognormal-crra", 0)
    assert experiment["passed"] is passed
    assert experiment["parameters"]["gamma"]["bias"] == pytest.approx(0 if passed else -6, abs=1.5)


def test_a_parametric_model_without_an_economy_gets_one_around_its_fit(cli, tmp_path):
    (tmp_path / "power.py").write_text(POWER.format(recovery="", bias=""))
    found = cli("recover --model power.py --periods 600 --reps 20 --format json").json
    [experiment], fitted = (
        found["experiments"],
        cli("fit crra --draws 0 --format json").rows["crra"],
    )
    assert (experiment["economy"], experiment["passed"]) == ("fitted", True)
    true = experiment["parameters"]["gamma"]["true"]
    assert true == pytest.approx(fitted["params"]["risk_aversion"], rel=1e-3)


@pytest.mark.slow
def test_a_first_stage_a_lead_and_a_late_column_get_an_economy_too(quarterly):
    class Demeaned(sdfbench.LinearModel):
        name = "demeaned"

        @sdfbench.FirstStage
        def mean(self, sample):
            return np.average(sample["hml"], weights=sample.weights)

        def build_factors(self, data):
            return {"value": data["hml"] - self.mean}

    for model in (Demeaned(), UltimateConsumption(lead=2), FamaFrench5()):
        simulation = FittedEconomy(model, quarterly).simulate(20_000, np.random.default_rng(0))
        sample = sdfbench.Sample(simulation.panel)
        assert len(sample) == 20_000
        assert model.fit(sample).sdf(sample) == pytest.approx(simulation.sdf, abs=0.15, rel=0.1)


@pytest.mark.slow
def test_two_stage_models_come_near_the_true_sdf():
    models = ["ezw-smd:rho=0.5,discount=0.99", "external-habit", "internal-habit", "affine"]
    found = sdfbench.recover([*models, "cmm-portfolio"], periods=1000, reps=3).to_dict()
    assert len(found["experiments"]) == 5
    for experiment in found["experiments"]:
        assert experiment["sdf_error"] < 0.75 * experiment["sdf_sd"], experiment["model"]


def test_results_come_from_cached_chunks_whatever_the_jobs(home):
    def run(**options):
        return sdfbench.recover("ff3", periods=200, **options).to_dict()["experiments"]

    shorter = run(reps=20, jobs=1)
    [first] = (home / "cache").iterdir()
    written = first.stat().st_ino
    longer = run(reps=40, jobs=1)
    assert (len(list((home / "cache").iterdir())), first.stat().st_ino) == (2, written)
    assert longer == run(reps=40, jobs=2, cache=False) != shorter
    assert run(reps=20, seed=1) != shorter


@pytest.mark.slow
def test_identification_and_error_rates(cli):
    command = "recover --economy linear-factors --model ff3 --model constant --model crra"
    found = cli(
        f"{command} --study identification --study tests --periods 600 --reps 20 --format json"
    ).json
    fates = {
        row["model"]: (row["wins"], row["in_confidence_set"]) for row in found["identification"]
    }
    assert fates == {"ff3": (1, 1), "constant": (0, 0)}
    white = {r["contest"]: r for r in found["error_rates"] if r["test"] == "White"}
    assert (white["a better rival"]["null_true"], white["equally wrong"]["null_true"]) == (
        False,
        True,
    )
    assert white["a better rival"]["rejections"] > 0.8 > 0.2 > white["equally wrong"]["rejections"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--economy lognormal", "Did you mean 'lognormal-crra'"),
        ("--study test", "Did you mean 'tests'"),
        ("--reps 1", "2 replications or more"),
        ("--periods 5", "must be 60"),
        ("--economy linear-useless", "Name a model with --model"),
        ("--economy calibrated-ff3", "only --study ranking"),
        ("--study ranking --economy linear-factors", "calibrated-ff3"),
    ],
)
def test_bad_input_names_the_fix(cli, arguments, words):
    result = cli(f"recover {arguments}")
    assert result.code == 2
    assert words in result.err


def test_failures_are_counted_and_an_error_that_does_not_shrink_fails():
    good = [Trial({"b": (1.0, 1.1, None)}, 0.1, 0.3)] * 18
    assert summarise("e", "m", 200, [*good, *good, Trial(failure="lost")], ()).passed
    flawed = summarise("e", "m", 200, [*good, *[Trial(failure="lost")] * 2], ())
    assert (flawed.passed, flawed.failures, flawed.failure_message) == (False, 2, "lost")
    short, long = (summarise("e", "m", periods, good, ()) for periods in (200, 2000))
    mark_convergence([short, long])
    assert (short.passed, long.passed) == (True, False)
