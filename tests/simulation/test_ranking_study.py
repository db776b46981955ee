"""The ranking study: its economies, its counts and marks, and its command."""

import json
from dataclasses import replace

import numpy as np
import pytest

from sdfbench import Sample
from sdfbench.report.recovery import sizes
from sdfbench.results.recovery import ErrorRate, Ranking
from sdfbench.simulation.calibrated import CalibratedEconomy, asset_lists
from sdfbench.simulation.ranking import Fate, population_distance, summarise_ranking
from sdfbench_models.consumption import Crra
from sdfbench_models.factors import Carhart, Constant, FamaFrench3

RIVALS = """
import sdfbench

class Value(sdfbench.LinearModel):
    name = "value"
    factors = ["hml"]

class Absent(sdfbench.LinearModel):
    name = "absent"
    factors = ["no_such_column"]

class Broken(sdfbench.LinearModel):
    name = "broken"

    def build_factors(self, data):
        raise RuntimeError("It is broken.")
"""


def test_the_population_has_the_datas_covariances_and_the_closed_form_distances(quarterly):
    few, many = asset_lists(quarterly)
    assert (len(few), len(many), many[:10]) == (10, 26, few)
    population = CalibratedEconomy(FamaFrench3(), quarterly, many).population
    real, names = Sample(quarterly), [*many, "mkt_rf", "smb", "hml"]
    covariance = np.cov([real[name] for name in names], ddof=0)
    assert np.cov([population[name] for name in names], ddof=0) == pytest.approx(covariance)

    fit = FamaFrench3().fit(real)
    slopes = [fit.params[name] for name in names[26:]]
    means = (1 - covariance[:26, 26:] @ slopes) / fit.sdf(real).mean()
    assert population.returns.mean(axis=0) == pytest.approx(means, abs=1e-10)
    x, ones = np.linalg.inv(covariance[:26, :26] + np.outer(means, means)), np.ones(26)
    flat = np.sqrt(ones @ x @ ones - (means @ x @ ones) ** 2 / (means @ x @ means))
    assert population_distance(Constant(), population) == pytest.approx(flat)
    assert population_distance(Carhart(), population) == 0


@pytest.mark.parametrize("excess", [False, True])
def test_a_true_crra_prices_fresh_samples(quarterly, excess):
    assets, frame = list(asset_lists(quarterly)[0]), quarterly.to_frame()
    if excess:
        assets.remove("tbill")
        frame[assets] = frame[assets].sub(frame["tbill"], axis=0)
    panel = replace(quarterly, frame=frame, asset_sets={"own": assets}, excess=excess)
    economy = CalibratedEconomy(Crra(), panel, assets, traded=["mkt_rf"])
    simulation = economy.simulate(50_000, np.random.default_rng(1))
    sample = Sample(simulation.panel)
    assert np.mean(simulation.sdf * sample["mkt_rf"]) == pytest.approx(0, abs=0.0015)
    true, flat = sample.criterion.squared_distances(np.array([simulation.sdf, sample.weights]))[0]
    assert true < 40 / len(sample) < flat / 10


def summarised(reps, beaten):
    """Carhart is first in every fifth sample, and ff3 in the rest."""
    cell = Ranking(economy="e", entered="linear", truth="ff3", assets=10, periods=200, reps=reps)
    trials = []
    for rep in range(reps):
        rare = dict.fromkeys(["spec_rejects", "rank_rejects"], rep % 20 == 0) | {"covered": True}
        first = rep % 5 > 0
        trials.append(
            {
                "ff3": Fate(0, True, {"penalised": 2 - first}, rare | {"beaten": rep < beaten}),
                "carhart": Fate(0, True, {"penalised": 1 + first}, rare),
                "useless": Fate(None, False, {"penalised": 3}, rare),
            }
        )
    summarise_ranking(cell, trials)
    return cell


def test_a_nesting_rival_counts_as_the_truth_and_only_few_samples_widen_a_mark():
    cell = summarised(500, beaten=50)
    assert (cell["ff3"].first["penalised"], cell.truth_first["penalised"]) == (0.8, 1)
    assert cell["ff3"].mean_rank["penalised"] == 1.2
    assert not cell.missed
    [miss] = summarised(500, beaten=51).missed
    assert (miss.mark, miss.model, miss.share) == ("beaten", "ff3", 0.102)
    assert [len(summarised(100, beaten).missed) for beaten in (15, 17)] == [0, 1]


def test_board_pages_quote_the_largest_size_of_each_test():
    rate = ErrorRate(
        economy="e",
        contest="c",
        test="spec., rival",
        periods=200,
        reps=100,
        failures=0,
        level=0.05,
        null_true=True,
        rejections=0.07,
        rejections_se=0.02,
    )
    text = sizes([rate, replace(rate, null_true=False, rejections=0.9)], [summarised(100, 8)])
    assert "beaten 8% (nominal 10%); spec 7% (nominal 5%); rank 5% (nominal 5%)." in text


@pytest.mark.slow
def test_the_command_leads_with_its_answer_and_enters_a_users_rivals(cli, tmp_path):
    (tmp_path / "rivals.py").write_text(RIVALS)
    command = "recover --study ranking --economy calibrated-ff3 --model rivals.py"
    result = cli(f"{command} --periods 300 --reps 2 --out stored")
    assert result.code == 1
    assert "It is broken." in result.err
    assert "absent in the ranking study" in result.err
    assert result.out.split("\n\n")[1].startswith("In the linear field, a true ff3 ranks first")
    assert max(map(len, result.out.splitlines())) <= 100

    cells = json.loads((tmp_path / "stored/recovery.json").read_text())["rankings"]
    assert [(c["truth"], c["assets"]) for c in cells] == [
        (truth, assets) for truth in ("ff3", "ff3-general") for assets in (10, 26)
    ]
    for cell in cells:
        models = {one["model"]: one for one in cell["models"]}
        assert {name for name in models if models[name]["counts_as_true"]} == {
            cell["truth"],
            "carhart",
        }
        assert (models[cell["truth"]]["first"]["hj"], models["constant"]["beaten"]) == (0, 1)
    assert models["value"]["distance"] > 0.1
    assert (models["broken"]["failures"], "absent" in models) == (2, False)
