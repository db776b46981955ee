"""Why a model fails: each part against a model that is fitted, or a truth that is known."""

import numpy as np
import pandas as pd
import pytest

from sdfbench import Fit, LinearModel, Model, Panel, Sample
from sdfbench.report import diagnosis
from sdfbench.scoring.cross_section import CrossSection
from sdfbench.scoring.diagnosis import TRADED_FACTORS
from sdfbench.scoring.evaluation import evaluate
from tests.standings import MODELS, section_of, standing_of

N_OBS = 20_000
PREMIA, VOLATILITY = np.array([0.006, 0.008]), 0.04


@pytest.fixture(scope="module")
def standing(quarterly):
    field = ["constant", "capm", "ff3", "carhart", "crra", "ultimate-consumption"]
    return standing_of(section_of("quarterly", quarterly), field)


@pytest.fixture(scope="module")
def world():
    """The market and momentum are priced, with Sharpe ratios of 0.15 and 0.2. Size is noise."""
    rng = np.random.default_rng(0)
    factors = PREMIA + VOLATILITY * rng.standard_normal((N_OBS, 2))
    betas = {"plain": (1, 0), "risky": (1.5, 0), "winner": (1, 1), "loser": (1, -2)}
    frame = pd.DataFrame(factors @ np.array(list(betas.values())).T, columns=list(betas))
    frame += 0.001 * rng.standard_normal(frame.shape)
    frame[["mkt_rf", "mom"]], frame["smb"] = factors, rng.standard_normal(N_OBS)
    frame.index = pd.period_range("1900-01-01", periods=N_OBS, freq="D")
    panel = Panel(name="world", frame=frame, asset_sets={"all": list(betas)}, excess=True)
    return CrossSection.of(Sample(panel))


class Calm(Model):
    """The true SDF, shrunk to a quarter of its volatility."""

    name = "calm"

    def fit(self, sample):
        def sdf(data):
            factors = np.column_stack([data["mkt_rf"], data["mom"]])
            return 1 - (factors - PREMIA) @ PREMIA / VOLATILITY**2 / 4

        return Fit(sdf=sdf, n_params=0)


def test_a_model_that_lacks_a_factor_is_told_which_and_what_it_misprices(world):
    entry = standing_of(world, ["capm"])["capm"]
    found, per_year = entry.diagnosis, world.sample.periods_per_year
    assert found.correlation == pytest.approx(0.15 / 0.25, abs=0.03)
    assert found.lost_to_calm == pytest.approx(0, abs=0.001)
    assert [one.asset for one in found.mispriced[:2]] == ["loser", "winner"]
    loser = found.mispriced[0]
    assert loser.expected / per_year == pytest.approx(0.006, abs=0.0005)
    assert loser.earned / per_year == pytest.approx(0.006 - 2 * 0.008, abs=0.001)
    assert found.factors_tried == ["mom"]
    assert found.best_addition.score == pytest.approx(1, abs=0.01)


def test_a_calm_model_points_the_right_way_and_loses_by_its_scale(world):
    entry = standing_of(world, [Calm()])["calm"]
    assert entry.diagnosis.correlation == pytest.approx(1, abs=0.01)
    assert entry.diagnosis.lost_to_calm == pytest.approx((1 - 1 / 4) ** 2, abs=0.02)
    assert diagnosis.main_fault(entry).startswith("Its SDF is too calm, and points the right way")
    assert "Magnified by that scale it would score 1.00" in diagnosis.sentences(entry)[0]


def test_the_score_with_an_added_factor_is_that_of_the_larger_model(standing):
    best = standing["ff3"].diagnosis.best_addition
    assert (best.factor, standing["ff3"].diagnosis.factors_tried) == ("mom", ["mom", "rmw", "cma"])
    assert best.score == pytest.approx(standing["carhart"].score, abs=1e-9)
    assert best.sharpe == pytest.approx(standing["carhart"].sharpe, abs=1e-9)


def test_it_is_so_for_excess_returns_too(world):
    class Both(LinearModel):
        name, factors = "both", ("mkt_rf", "mom")

    both = standing_of(world, ["capm", Both()])
    assert both["capm"].diagnosis.best_addition.sharpe == pytest.approx(both["both"].sharpe)


def test_the_parts_add_up(standing):
    for entry in (entry for entry in standing.rows if entry.rank):
        found = entry.diagnosis
        assert entry.score + found.lost_to_direction + found.lost_to_calm == pytest.approx(1)
        assert found.years == list(range(1963, 2018))
        gap = entry.score - standing[found.rival].score
        assert diagnosis.chart(entry)[0].traces[-1].y[-1] == pytest.approx(gap)
    assert (standing["ff3"].diagnosis.rival, standing["carhart"].diagnosis.rival) == (
        "carhart",
        "ff3",
    )


def test_momentum_loses_in_its_crash_of_2009(standing):
    found = standing["carhart"].diagnosis
    assert found.years[np.argmin(found.ahead_by)] == 2009


def test_a_model_with_no_rank_has_no_diagnosis(standing):
    assert diagnosis.why_it_fails(standing["ultimate-consumption"]) == []


def test_trying_factors_does_not_count_as_reading_them(quarterly):
    assert evaluate(MODELS["capm"], section_of("quarterly", quarterly)).columns == ["mkt_rf"]


def test_every_built_in_traded_factor_is_tried():
    traded = [model for model in MODELS.values() if getattr(model, "traded", False)]
    named = {name for model in traded for name in getattr(model, "factors", ())}
    assert named == set(TRADED_FACTORS)
