"""Alphas, premia, R² and Sharpe ratios against outside libraries, derivatives and simulations."""

import numpy as np
import pytest
from scipy import stats

from sdfbench.errors import NotApplicable
from sdfbench.stats.factors.means import wald_p_value
from sdfbench.stats.factors.r_squared import r_squared_test
from sdfbench.stats.factors.time_series import (
    adjusted_squared_sharpe,
    regress_on_factors,
    sharpe_influence,
    sharpe_test,
)
from sdfbench.stats.factors.two_pass import CrossSection, TwoPass, weak_factors
from tests.derivatives import jacobian
from tests.stats.factor_error_rates import r_squared_rates, sharpe_rates


def market(n_obs=120, n_assets=8, seed=0):
    rng = np.random.default_rng(seed)
    factors = 0.01 + 0.04 * rng.standard_t(6, (n_obs, 3))
    noise = 0.01 * rng.normal(size=n_assets) + 0.03 * rng.normal(size=(n_obs, n_assets))
    return factors @ rng.normal(0.5, 0.5, (3, n_assets)) + noise, factors


@pytest.mark.parametrize("lags", [0, 4])
def test_alphas_and_betas_agree_with_linearmodels(lags):
    from linearmodels.asset_pricing import TradedFactorModel

    returns, factors = market()
    theirs = TradedFactorModel(returns, factors).fit("kernel", debiased=False, bandwidth=lags)
    ours = regress_on_factors(returns, factors, lags)
    np.testing.assert_allclose(ours.coefficients.T, theirs.params, atol=1e-12)
    np.testing.assert_allclose(ours.t_ratios.T, theirs.tstats, rtol=1e-8)


@pytest.mark.parametrize("gls", [False, True])
@pytest.mark.parametrize("zero_beta", [False, True])
def test_premia_and_their_influence_functions(gls, zero_beta):
    returns, factors = market(n_obs=60)

    def plainly(weights):
        both, w = np.hstack([factors, returns]), weights / weights.sum()
        mu, v = w @ returns, np.cov(both.T, aweights=w, ddof=0)
        ones = np.ones((len(mu), int(zero_beta)))
        x = np.hstack([ones, v[3:, :3] @ np.linalg.inv(v[:3, :3])])
        weighting = np.linalg.inv(v[3:, 3:]) if gls else np.eye(len(mu))
        premia, rate = (
            np.linalg.solve(z.T @ weighting @ z, z.T @ weighting @ mu) for z in (x, ones)
        )
        e, e0 = mu - x @ premia, mu - ones @ rate
        return np.r_[premia, 1 - e @ weighting @ e / (e0 @ weighting @ e0)]

    assets = CrossSection(returns, gls=gls, zero_beta=zero_beta)
    assets.shrink = 1
    model = TwoPass(assets, factors)
    np.testing.assert_allclose([*model.premia(0).estimates, model.r_squared], plainly(np.ones(60)))
    ours = np.column_stack([model.premium_influence(), model.r_squared_influence()])
    np.testing.assert_allclose(ours, 60 * jacobian(plainly, np.ones(60)).T, atol=1e-6)


def test_the_influence_function_of_the_squared_sharpe_ratio():
    factors = market(n_obs=40)[1]

    def plainly(weights):
        mu = np.average(factors, 0, weights)
        return mu @ np.linalg.solve(np.cov(factors.T, aweights=weights, ddof=0), mu)

    numerical = 40 * jacobian(plainly, np.ones(40))
    np.testing.assert_allclose(sharpe_influence(factors), numerical, atol=1e-6)


def test_the_adjusted_squared_sharpe_ratio_is_unbiased():
    samples = np.random.default_rng(0).normal(0.2, 1, (3000, 30, 4))
    assert np.mean([adjusted_squared_sharpe(x) for x in samples]) == pytest.approx(0.16, abs=0.015)


def test_the_wald_test_of_one_mean_is_students():
    x = np.random.default_rng(0).normal(0.4, 1, (15, 1))
    assert wald_p_value(x.mean(axis=0), x, 0) == pytest.approx(stats.ttest_1samp(x, 0).pvalue[0])


def test_nesting_is_read_from_values_and_the_order_only_turns_the_gap():
    returns, factors = market()
    assets = CrossSection(returns, gls=True, zero_beta=True)
    mixed = 100 * factors @ np.array([[1, 1, 0], [1, -1, 0], [2, 0, 1]])

    def r_squared(a, b, lags):
        return r_squared_test(TwoPass(assets, a), TwoPass(assets, b), lags)

    for test in (sharpe_test, r_squared):
        assert test(factors, mixed, 0).method == "identical"
        assert test(factors[:, :1], mixed, 0).p_value == pytest.approx(
            test(factors, factors[:, :1], 0).p_value
        )
        one, other = (
            test(factors[:, :2], factors[:, 1:], 0),
            test(factors[:, 1:], factors[:, :2], 0),
        )
        assert one.method == "non-nested"
        assert (one.gap, one.p_value) == pytest.approx((-other.gap, other.p_value))
        assert test(factors[:, :2], factors[:, 1:], 3).p_value != one.p_value


def test_each_weak_factor_is_found():
    returns, factors = market(n_obs=400, n_assets=12)
    noise = np.random.default_rng(1).normal(size=(400, 2))
    assert weak_factors(returns, factors, True, 0.05)[1] == []
    mixed = np.column_stack([noise[:, 0], factors, noise[:, 1]])
    assert weak_factors(returns, mixed, True, 0.05)[1] == [0, 4]
    # A factor on which every asset has the same beta cannot be told from a zero-beta rate.
    level = returns + 0.05 * noise[:, :1]
    assert [weak_factors(level, mixed[:, :4], z, 0.05)[1] for z in (True, False)] == [[0], []]


def test_a_second_pass_without_an_answer_is_refused():
    returns, factors = market(n_assets=4)
    with pytest.raises(NotApplicable, match="exactly"):
        TwoPass(CrossSection(returns, gls=False, zero_beta=True), factors)
    with pytest.raises(NotApplicable, match="no risk"):
        CrossSection(np.c_[returns, returns[:, 0] + 0.01], gls=True, zero_beta=True)
    with pytest.raises(NotApplicable, match="do not differ"):
        CrossSection(returns - returns.mean(axis=0), gls=False, zero_beta=True)


@pytest.mark.slow
def test_the_comparisons_keep_their_size_and_have_power():
    for rates in (sharpe_rates(600, 100), r_squared_rates(9, 600, 60, gls=True)):
        assert max(rate for name, rate in rates.items() if "power" not in name) <= 0.1
        assert rates["power, nested"] > 0.8
