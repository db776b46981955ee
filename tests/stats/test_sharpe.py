"""Implied portfolios and their statistics, against closed forms and outside libraries."""

import numpy as np
import pytest
from scipy import special
from statsmodels.stats.multitest import multipletests

from sdfbench.stats.sharpe import Performance, attainable_squared_sharpe, holm, implied_portfolio


def excess_returns(seed, n_obs=120, n_assets=5, mean=0.02):
    return mean + 0.1 * np.random.default_rng(seed).standard_normal((n_obs, n_assets))


def mispricing(sdf, returns):
    """Kan and Robotti's squared distance, for an SDF scaled to a mean of one."""
    errors = sdf @ returns / sdf.sum()
    return errors @ np.linalg.solve(np.cov(returns.T, ddof=0), errors)


def test_an_sdf_that_prices_the_assets_implies_the_tangency_portfolio_at_any_level():
    returns = excess_returns(0)
    tangency = np.linalg.solve(np.cov(returns.T, ddof=0), returns.mean(axis=0))
    sdf = 0.9 * (1 - (returns - returns.mean(axis=0)) @ tangency)
    assert implied_portfolio(returns, sdf) == pytest.approx(tangency)


def test_the_gain_in_sample_is_the_fall_in_the_squared_distance():
    returns = excess_returns(1)
    sdf = np.exp(-0.5 * returns[:, 0])
    earned = Performance(returns @ implied_portfolio(returns, sdf))
    assert earned.scale > 1
    expected = mispricing(np.ones(len(sdf)), returns) - mispricing(sdf, returns)
    assert earned.gain() == pytest.approx(expected)


@pytest.mark.parametrize("leverage", [-1, 0.1, 1, 30])
def test_a_portfolio_may_be_shrunk_but_never_magnified(leverage):
    returns = leverage * excess_returns(2)[:, 0]
    c = np.linspace(0, 1, 100_001)
    best = (2 * c * returns.mean() - c**2 * returns.var()).max()
    assert Performance(returns).gain() == pytest.approx(best, abs=1e-8)


def test_rounding_noise_gives_a_flat_sdf_no_portfolio():
    returns = excess_returns(3)
    assert not implied_portfolio(returns, 1 - 1e-13 * returns[:, 0]).any()


@pytest.mark.parametrize(("n_obs", "n_assets", "mean"), [(60, 5, 0), (215, 30, 0.01), (99, 3, 0.1)])
def test_the_attainable_ratio_is_kan_and_zhous_formula(n_obs, n_assets, mean):
    returns = excess_returns(4, n_obs, n_assets, mean)
    s = mispricing(np.ones(n_obs), returns)
    a, b = n_assets / 2, (n_obs - n_assets) / 2
    beta = special.betainc(a, b, s / (1 + s)) * special.beta(a, b)
    expected = ((n_obs - n_assets - 2) * s - n_assets) / n_obs
    expected += 2 * s**a * (1 + s) ** (1 - n_obs / 2) / (n_obs * beta)
    assert attainable_squared_sharpe(returns) == pytest.approx(expected)


def test_the_attainable_ratio_stays_positive_where_the_formula_underflows():
    assert 0 < attainable_squared_sharpe(excess_returns(5, 3000, 600, 0)) < 0.05


def test_the_influence_functions_are_derivatives_in_the_weights():
    returns, step = 20 * excess_returns(6)[:, 0], 1e-6

    def statistics(weights):
        mean = np.average(returns, weights=weights)
        variance = np.average((returns - mean) ** 2, weights=weights)
        return np.array([mean / np.sqrt(variance), mean**2 / variance])

    ones = np.ones(len(returns))
    moves = np.array([statistics(ones + step * row) - statistics(ones) for row in np.diag(ones)])
    sharpe, gain = moves.T * len(returns) / step
    earned = Performance(returns)
    assert 0 < earned.scale < 1
    assert earned.sharpe_influence == pytest.approx(sharpe, abs=1e-5)
    assert earned.gain_influence - earned.gain_influence.mean() == pytest.approx(gain, abs=1e-5)


def test_equal_sharpe_ratios_are_told_apart_at_about_the_tests_level():
    pairs = (map(Performance, excess_returns(seed, 400, 2).T * [[1], [3]]) for seed in range(1000))
    rate = np.mean([one.p_not_above(other) <= 0.1 for one, other in pairs])
    assert rate == pytest.approx(0.1, abs=0.03)  # Three Monte Carlo errors.


def test_holms_correction_is_that_of_statsmodels():
    p_values = np.random.default_rng(7).uniform(size=12) ** 4
    assert holm(p_values) == pytest.approx(multipletests(p_values, method="holm")[1])
