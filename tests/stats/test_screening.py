"""The tests of a search among factors, against outside libraries, derivatives and simulation."""

import numpy as np
import pytest
import statsmodels.api as sm
from arch.bootstrap import SPA, CircularBlockBootstrap, StepM
from statsmodels.stats.multitest import multipletests

from sdfbench.stats.factor_tests import rank_test
from sdfbench.stats.factors.screening import (
    alphas,
    coefficients,
    correct,
    rank_p_values,
    step_down,
)
from sdfbench.stats.linear import linear_coefficients
from sdfbench.stats.resampling import Bootstrap
from sdfbench.stats.variance import default_lags
from tests.markets import factor_market, problem, whitened, whitened_excess, with_constant
from tests.stats import screen_error_rates as study

N_OBS = 400
ONES = np.ones((N_OBS, 1))
NO_P = np.empty(0)


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def only_traded(values, design, bootstrap):
    return correct(alphas(values, design), alphas(values[:, :0], design), NO_P, bootstrap)


def test_alphas_and_their_errors_are_those_of_statsmodels(rng):
    design = with_constant(0.5 + rng.standard_normal((N_OBS, 3)))
    values = design @ rng.standard_normal((4, 5)) + rng.standard_t(5, (N_OBS, 5)) * design[:, 1:2]
    ours = alphas(values, design)
    for j, column in enumerate(values.T):
        theirs = sm.OLS(column, design).fit(cov_type="HAC", cov_kwds={"maxlags": default_lags(400)})
        assert ours.estimates[j] == pytest.approx(theirs.params[0])
        assert (ours.t[j], ours.p[j]) == pytest.approx((theirs.tvalues[0], theirs.pvalues[0]))


@pytest.mark.parametrize("excess", [False, True])
def test_a_coefficients_influence_is_its_derivative_in_the_row_weights(rng, excess):
    returns, factors, _ = factor_market(rng, N_OBS, (0.3, 0.2, 0.1))
    payoffs = whitened_excess(returns - 1) if excess else whitened(returns)
    ours = coefficients(5 + factors[:, 1:2], with_constant(factors[:, 0]), payoffs, excess)

    def estimate(step):
        weights = np.full(N_OBS, 1 - step) + step * N_OBS * (np.arange(N_OBS) == 7)
        design = with_constant(factors[:, :2])
        return linear_coefficients(problem(payoffs, weights, excess), design)[0, -1]

    assert ours.estimates[0] == pytest.approx(estimate(0))
    assert ours.influence[7, 0] == pytest.approx((estimate(1e-6) - estimate(-1e-6)) / 2e-6, 1e-5)


def test_a_candidate_that_is_a_test_asset_has_one_alpha_whichever_its_kind(rng):
    excess = factor_market(rng, N_OBS)[0] - 1
    design, candidate = with_constant(excess[:, :2]), excess[:, 2:3]
    traded = alphas(candidate, design)
    other = coefficients(candidate, design, whitened_excess(excess), unit_mean=True)
    assert -other.estimates * other.to_alpha == pytest.approx(traded.estimates * traded.to_alpha)


def test_the_step_down_rejects_what_archs_does_on_the_same_draws(rng):
    gains = rng.standard_normal((N_OBS, 30)) + rng.standard_normal((N_OBS, 1))
    gains += np.linspace(0, 0.35, 30) - gains.mean(axis=0)
    theirs = StepM(np.zeros(N_OBS), -gains, 0.05, 4, 2000, "circular", studentize=False, seed=1)
    theirs.compute()
    drawn = CircularBlockBootstrap(4, gains, seed=1).apply(lambda x: x.mean(axis=0), 2000)
    ours = step_down(gains.mean(axis=0), drawn - gains.mean(axis=0))
    assert np.flatnonzero(ours <= 0.05).tolist() == theirs.superior_models
    single_step = np.quantile((drawn - gains.mean(axis=0)).max(axis=1), 0.95)
    assert (ours <= 0.05).sum() > (gains.mean(axis=0) > single_step).sum()


def test_on_independent_statistics_the_step_down_is_holm_and_sidaks(rng):
    p = np.array([0.3, 0.001, 0.02, 0.012, 0.6, 0.011])
    expected = multipletests(p, method="holm-sidak")[1]
    assert step_down(-p, -rng.random((100_000, 6))) == pytest.approx(expected, abs=0.005)


def test_whites_and_hansens_p_values_are_near_archs(rng):
    values = rng.standard_normal((N_OBS, 20)) + 0.7 * rng.standard_normal((N_OBS, 1))
    values[:, 0] += 0.14 - values[:, 0].mean()
    ours = only_traded(values * rng.uniform(0.1, 10, 20), ONES, Bootstrap(4000, 0, "circular", 6))
    both_ways = np.hstack([values, -values]) / np.tile(values.std(axis=0), 2)
    for studentize, p in ((False, ours.p_white), (True, ours.p_hansen)):
        theirs = SPA(np.zeros(N_OBS), -both_ways, 6, 4000, "circular", studentize, seed=0)
        theirs.compute()
        assert 0.05 < p < 0.6
        assert p == pytest.approx(theirs.pvalues["upper"], abs=0.04)


def test_a_draws_own_error_is_the_spread_of_the_draws(rng):
    values = np.convolve(rng.standard_normal(N_OBS + 2), np.ones(3), "valid")[:, None]
    means, errors = Bootstrap(5000, 0, "circular", 8).means_and_errors(values)
    assert np.mean(errors**2) == pytest.approx(means.var(), rel=0.06)
    assert means.std() > 1.4 * values.std() / np.sqrt(N_OBS)


def test_a_candidate_that_is_not_traded_must_pass_both_tests(rng):
    returns, factors, _ = factor_market(rng, 3000, (0.3, 0.3, 0.0))
    payoffs, design = whitened(returns), with_constant(factors[:, 0])
    returns_see_little = factors[:, 1] + 60 * rng.standard_normal(3000)
    values = np.column_stack([factors[:, 1], returns_see_little, rng.standard_normal(3000)])
    effects, p_rank = (
        coefficients(values, design, payoffs, False),
        rank_p_values(values, design, payoffs),
    )
    result = correct(alphas(values[:, :0], design), effects, p_rank, Bootstrap(99, 0))
    holms = [multipletests(p, method="holm")[1] for p in (p_rank, effects.p)]
    assert result.p_adjusted == pytest.approx(np.maximum(*holms))
    assert (result.p_adjusted <= 0.05).tolist() == [True, False, False]


def test_the_rank_tests_of_all_at_once_are_those_of_each(rng):
    returns, factors, _ = factor_market(rng, N_OBS, (0.3, 0.2, 0.1))
    payoffs, design = whitened(returns), with_constant(factors[:, :2])
    values = factors[:, 2:] + [1, 5, 30] * rng.standard_normal((N_OBS, 3))
    each = [rank_test(payoffs.payoffs, np.column_stack([design, f]))[0].p_value for f in values.T]
    assert rank_p_values(values, design, payoffs) == pytest.approx(each)


def test_two_kinds_share_the_level(rng):
    values, bootstrap = 0.12 + rng.standard_normal((N_OBS, 10)), Bootstrap(999, 0)
    traded, others = alphas(values[:, :9], ONES), alphas(values[:, 9:], ONES)
    both = correct(traded, others, np.zeros(1), bootstrap).p_adjusted
    apart = np.append(only_traded(values[:, :9], ONES, bootstrap).p_adjusted, others.p)
    assert both == pytest.approx((apart / np.array([0.75] * 9 + [0.25])).clip(max=1))


@pytest.mark.slow
def test_useless_candidates_seldom_pass():
    rates = study.rates(*study.USELESS["traded"], searches=500)
    assert max(rates["any"], rates["White"], rates["Hansen"]) <= 0.08


@pytest.mark.slow
def test_a_true_candidate_usually_passes():
    assert study.rates(*study.ONE_TRUE["traded, appraisal ratio 0.8"], searches=100)["first"] > 0.9
