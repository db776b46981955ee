import cvxpy as cp
import numpy as np
import pytest
import statsmodels.api as sm
from linearmodels.asset_pricing import TradedFactorModel
from scipy import stats

from sdfbench import NotApplicable, Sample
from sdfbench.stats.bounds import VolatilityBound
from sdfbench.stats.factor_tests import gls_r_squared, grs_test, rank_test
from sdfbench.stats.pairwise import linear_pair_test
from tests.markets import factor_market, fitted, whitened, with_constant


def traded_market(n_obs):
    rng = np.random.default_rng(0)
    factors = 0.02 + 0.08 * rng.standard_normal((n_obs, 2))
    noise = 0.03 * rng.standard_normal((n_obs, 6))
    return 0.05 / np.sqrt(n_obs) + factors @ rng.uniform(0, 1, (2, 6)) + noise, factors


def test_grs_is_its_textbook_formula():
    excess, factors = traded_market(60)
    design = with_constant(factors)
    coefficients = np.linalg.lstsq(design, excess)[0]
    alphas, residuals, means = coefficients[0], excess - design @ coefficients, factors.mean(axis=0)
    gain = alphas @ np.linalg.solve(residuals.T @ residuals / 60, alphas)
    expected = 52 / 6 * gain / (1 + means @ np.linalg.solve(np.cov(factors.T, ddof=0), means))
    result = grs_test(excess, factors)
    assert result.statistic == pytest.approx(expected)
    assert result.p_value == pytest.approx(stats.f.sf(expected, 6, 52))


def test_grs_agrees_with_linearmodels_in_a_long_sample():
    excess, factors = traded_market(20_000)
    outside = TradedFactorModel(excess, factors).fit().j_statistic
    assert 6 * grs_test(excess, factors).statistic == pytest.approx(outside.stat, rel=0.02)


def test_grs_declines_an_asset_that_the_factors_span():
    excess, factors = traded_market(60)
    with pytest.raises(NotApplicable, match="span a test asset"):
        grs_test(np.column_stack([excess, factors.sum(axis=1)]), factors)


def test_gls_r_squared_agrees_with_statsmodels():
    returns, factors, _ = factor_market(np.random.default_rng(1), 200)
    betas = np.linalg.lstsq(with_constant(factors), returns)[0][1:].T
    outside = sm.GLS(returns.mean(axis=0), with_constant(betas), np.cov(returns.T)).fit()
    assert gls_r_squared(returns, factors) == pytest.approx(outside.rsquared)


def test_the_rank_test_names_the_useless_factor():
    rng = np.random.default_rng(2)
    returns, factors, _ = factor_market(rng, 500)
    design = with_constant(np.insert(factors, 1, rng.standard_normal(500), axis=1))
    assert rank_test(whitened(returns).payoffs, design)[1] == 2


def test_nesting_is_read_from_values_and_not_from_names():
    returns, factors, _ = factor_market(np.random.default_rng(3), 300)
    payoffs = whitened(returns)
    small, large = fitted(payoffs, factors[:, :1]), fitted(payoffs, factors)
    mixed = fitted(payoffs, 5 + factors @ np.array([[1, 200], [1, -300]]))
    assert linear_pair_test(large, mixed).method == "identical"
    expected = linear_pair_test(small, large).p_value
    assert linear_pair_test(mixed, small).p_value == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize("mean", [0.99, 0.995, 1.0])
def test_volatility_bounds_are_the_least_volatile_sdfs(quarterly, mean):
    returns = Sample(quarterly).returns
    bound, n_obs = VolatilityBound(returns, np.ones(10)), len(returns)
    for ours, nonnegative in ((bound.plain, False), (bound.positive, True)):
        sdf = cp.Variable(n_obs, nonneg=nonnegative)
        prices = [returns.T @ sdf == n_obs, cp.sum(sdf) == mean * n_obs]
        least = cp.Problem(cp.Minimize(cp.sum_squares(sdf - mean)), prices).solve(cp.CLARABEL)
        assert ours(np.array([mean]))[0] == pytest.approx(np.sqrt(least / n_obs), rel=1e-5)
