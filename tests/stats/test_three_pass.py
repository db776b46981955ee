"""Three-pass premia, against check values, a regression and a known truth."""

import numpy as np
import pytest
import statsmodels.api as sm

import sdfbench
from sdfbench.stats.factors.three_pass import principal_components, three_pass
from tests.standings import TRACKS


def on_the_track(models="ccapm", **options):
    track = TRACKS["quarterly"]
    return sdfbench.factors(
        models, assets=track.assets, start=track.start, end=track.end, **options
    )


def market(rng, n_obs):
    """Two factors have premia of 0.5 and 0.3, and their betas are correlated."""
    factors = np.array([0.5, 0.3]) + rng.standard_normal((n_obs, 2))
    first = np.linspace(0.5, 1.5, 30)
    betas = np.array([first, first + np.tile([-0.5, 0.5], 15)])
    return factors @ betas + 0.3 * rng.standard_normal((n_obs, 30)), factors


def test_check_values_for_consumption_growth():
    few, every = on_the_track().to_dict()["models"][0]["three_pass"]
    assert (few["name"], few["components"], every["components"]) == ("growth", 5, 30)
    assert [few["estimate"], every["estimate"]] == pytest.approx([4.033e-4, 4.345e-4], abs=5e-8)
    assert [few["t"], every["t"]] == pytest.approx([2.0503, 1.2442], abs=5e-5)


def test_components_and_lags_change_the_answer():
    usual, other = (on_the_track(**o).three_pass() for o in ({}, {"components": 2, "lags": 0}))
    assert other["components"].tolist() == [2, 30]
    assert abs(other["estimate"][0] / usual["estimate"][0] - 1) > 0.01
    assert other["t"][1] > usual["t"][1] + 0.1
    assert on_the_track(components=99).three_pass()["components"].tolist() == [30]
    with pytest.raises(sdfbench.InputError, match="--components must be"):
        on_the_track(components=0)


def test_with_every_component_it_is_the_mimicking_portfolios_mean():
    returns, factors = market(np.random.default_rng(0), 200)
    premium, _, r2 = three_pass(principal_components(returns), factors[:, :1], 0)
    fitted = sm.OLS(factors[:, 0], sm.add_constant(returns)).fit()
    assert premium[0] == pytest.approx(fitted.params[1:] @ returns.mean(axis=0))
    assert r2[0] == pytest.approx(fitted.rsquared)


def test_it_survives_an_omitted_factor_and_noise_and_its_error_is_its_spread():
    rng, results = np.random.default_rng(0), []
    for _ in range(300):
        returns, factors = market(rng, 400)
        noisy = factors[:, :1] - 7 + 2 * rng.standard_normal((400, 1))
        results.append(three_pass(principal_components(returns)[:, :2], noisy, 0)[:2])
    premia, errors = np.squeeze(results).T
    assert premia.mean() == pytest.approx(0.5, abs=0.02)
    assert errors.mean() == pytest.approx(premia.std(), rel=0.1)


def test_a_weak_factor_is_told_which_premium_to_believe_before_any_table():
    opening = " ".join(
        sdfbench.factors(["carhart", "ccapm"]).render().split("Factor models")[0].split()
    )
    assert "mom is weak in carhart. Believe its own mean, 2.10% a quarter" in opening
    assert "growth is weak in ccapm. Believe the three-pass premium" in opening
    assert "Believe" not in on_the_track(["ff3"]).render()


def test_models_that_all_lack_the_default_window_get_the_one_that_works():
    assert sdfbench.factors(["ff5", "ff6"]).to_dict()["start"] == "1963Q3"
    assert sdfbench.factors(["ff5", "ff3"]).to_dict()["start"] == "1953Q1"
    assert sdfbench.factors("ff5", start="1960")["ff5"].status == "not-applicable"
