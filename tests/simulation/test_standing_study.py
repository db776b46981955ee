"""The study of a standing's rules: its economies, its counts and marks, and its command."""

import numpy as np
import pytest

import sdfbench
from sdfbench import Sample
from sdfbench.results.recovery import StandingRates
from sdfbench.simulation.resampled import ResampledEconomy
from sdfbench.simulation.standing_study import Outcome, summarise_standings
from sdfbench_models.factors import Capm, FamaFrench3
from tests.standings import section_of


def test_the_true_model_prices_fresh_samples_and_a_smaller_one_does_not(quarterly):
    economy = ResampledEconomy(FamaFrench3(), quarterly, section_of("quarterly", quarterly).sample)
    simulation = economy.simulate(30_000, np.random.default_rng(0))
    sample = Sample(simulation.panel)
    sdfs = np.array([simulation.sdf, Capm().fit(sample).sdf(sample)])
    true, smaller = sample.criterion.squared_distances(sdfs)[0]
    assert true < 70 / len(sample) < smaller / 10
    excess = sample.returns - sample["tbill"][:, None]
    excess = excess[:, excess.any(axis=0)]
    best = excess.mean(axis=0) @ np.linalg.solve(np.cov(excess.T), excess.mean(axis=0))
    assert economy.sharpe == pytest.approx(2 * np.sqrt(best), abs=0.03)


def summarised(reps, noise_leads, truth="ff3"):
    """The Sharpe ratio is 0.4 or 0.6 in turn, and every tenth interval is missing."""
    cell = StandingRates(track="t", truth=truth, field=[], periods=200, reps=reps, failures=0)
    outcomes = []
    for rep in range(reps):
        events = {"truth_or_larger_leads": True, "truth_behind": False}
        sharpe = 0.4 + 0.2 * (rep % 2)
        interval = (sharpe - 0.15, sharpe + 0.15) if rep % 10 else None
        outcomes.append(Outcome(events | {"noise_leads": rep < noise_leads}, sharpe, interval, 0.7))
    summarise_standings(cell, outcomes)
    return cell


def test_the_shares_are_counted_and_only_few_samples_widen_a_mark():
    cell = summarised(300, noise_leads=15)
    assert (cell.noise_leads, cell.covers_mean, cell.covers_population) == (0.05, 0.9, 0.5)
    assert cell.missed == []
    assert [miss.mark for miss in summarised(300, 16).missed] == ["noise_leads"]
    assert [len(summarised(100, count).missed) for count in (9, 10)] == [0, 1]
    assert summarised(300, 99, truth="ff6").missed is None


def test_the_ranking_study_includes_it_and_leads_with_its_answer(cli):
    command = "recover --study ranking --economy resampled-carhart --reps 2 --jobs 1"
    text = cli(command).out
    assert text.split("\n\n")[1].startswith("In a standing where carhart is true")
    assert max(map(len, text.splitlines())) <= 100
    cells = cli(f"{command} --format json").json["standings"]
    assert [(cell["track"], cell["periods"], len(cell["field"])) for cell in cells] == [
        ("quarterly", 215, 8),
        ("monthly", 645, 7),
    ]


@pytest.mark.slow
def test_a_true_carhart_meets_the_marks():
    report = sdfbench.recover(economy="resampled-carhart", studies="standing", reps=60, jobs=1)
    for cell in report.to_dict()["standings"]:
        assert (cell["missed"], cell["failures"]) == ([], 0)
        assert cell["capm_behind"] > 0.85
