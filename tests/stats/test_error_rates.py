"""How often a test at the 5% level rejects a true null.

At T = 1,000 that must be 3% to 8%. The rank test, and any test on 26 assets and 200 periods, has
the mark of the ranking study, 2% to 10%.
"""

import numpy as np
import pytest
from scipy import stats

from sdfbench.results.marks import DISTANCE_COVERED, SIZE
from sdfbench.stats.chi_squared import weighted_chi2_tail
from sdfbench.stats.factor_tests import rank_test
from sdfbench.stats.linear import linear_coefficients
from sdfbench.stats.pairwise import bootstrap_pair_test, linear_pair_test
from sdfbench.stats.resampling import Bootstrap
from sdfbench.stats.specification import (
    distance_interval,
    estimation_gain,
    sampling_noise,
    specification_p_value,
)
from tests.markets import (
    factor_market,
    fitted,
    problem,
    whitened,
    whitened_excess,
    with_constant,
)

T = 1000
# Swapping the two factors only reorders these assets, so either factor alone is as good.
LOADINGS = np.array([0.06, 0.04, 0.01, 0.0])
MIRRORED = np.array([[*LOADINGS, *LOADINGS[::-1] / 2], [*LOADINGS[::-1] / 2, *LOADINGS]])
MISPRICING = np.linspace(-0.006, 0.006, 8)


def rejections(p_value, reps=600):
    return np.mean([p_value(np.random.default_rng([1, rep])) <= 0.05 for rep in range(reps)])


def specification(rng, excess=False, **market):
    returns, factors, _ = factor_market(rng, T, **market)
    payoffs = whitened_excess(returns - 1 / 0.99) if excess else whitened(returns)
    model = fitted(payoffs, factors, excess)
    return specification_p_value((model.pricing, model.design))


def nested(rng, prices_of_risk):
    returns, factors, _ = factor_market(rng, T, prices_of_risk)
    payoffs = whitened(returns)
    test = linear_pair_test(fitted(payoffs, factors[:, :1]), fitted(payoffs, factors[:, :2]))
    assert test.method == "nested"
    return test.p_value


def rivals(rng, prices_of_risk=(0.3, 0.3)):
    returns, factors, _ = factor_market(rng, T, prices_of_risk, betas=MIRRORED)
    payoffs = whitened(returns)
    return fitted(payoffs, factors[:, :1]), fitted(payoffs, factors[:, 1:])


@pytest.mark.slow
@pytest.mark.parametrize("excess", [False, True])
def test_the_specification_test(excess):
    assert 0.03 <= rejections(lambda rng: specification(rng, excess)) <= 0.08
    assert rejections(lambda rng: specification(rng, excess, mispricing=MISPRICING), 30) > 0.9


@pytest.mark.slow
def test_the_nested_test():
    assert 0.03 <= rejections(lambda rng: nested(rng, (0.3, 0))) <= 0.08
    assert rejections(lambda rng: nested(rng, (0.3, 0.3)), 30) > 0.9


@pytest.mark.slow
def test_the_non_nested_test():
    assert linear_pair_test(*rivals(np.random.default_rng(0))).method == "non-nested"
    assert 0.03 <= rejections(lambda rng: linear_pair_test(*rivals(rng)).p_value) <= 0.08
    assert rejections(lambda rng: linear_pair_test(*rivals(rng, (0.6, 0.2))).p_value, 30) > 0.9


@pytest.mark.slow
def test_the_bootstrap_pair_test():
    weights = Bootstrap(99, 0).weights(T)

    def p_value(rng):
        models = rivals(rng)
        criterion = problem(models[0].pricing.whitened, weights)
        draws = [
            criterion.squared_distance(linear_coefficients(criterion, m.design) @ m.design.T)
            for m in models
        ]
        losses = np.array([m.pricing.squared for m in models])
        return bootstrap_pair_test(losses, np.column_stack(draws)).p_value

    assert 0.03 <= rejections(p_value) <= 0.08


@pytest.mark.parametrize(("n_obs", "n_assets"), [(T, 8), (200, 26)])
def test_the_rank_test(n_obs, n_assets):
    def p_value(rng, useless):
        returns, factors, _ = factor_market(rng, n_obs, n_assets=n_assets)
        if useless:
            factors[:, 1] = rng.standard_normal(n_obs)
        return rank_test(whitened(returns).payoffs, with_constant(factors))[0].p_value

    assert SIZE[0] <= rejections(lambda rng: p_value(rng, True)) <= SIZE[1]
    assert rejections(lambda rng: p_value(rng, False), 30) == 1


@pytest.mark.slow
def test_the_interval_covers_the_distance_of_a_false_model():
    def model(rng, n_obs):
        returns, factors, _ = factor_market(rng, n_obs, (0.3, 0.4), betas=MIRRORED)
        return fitted(whitened(returns), factors[:, :1]).pricing

    truth = np.sqrt(model(np.random.default_rng(0), 500_000).squared)
    intervals = [distance_interval(model(np.random.default_rng([2, i]), T)) for i in range(600)]
    assert 0.92 <= np.mean([low <= truth <= high for low, high in intervals]) <= 0.97


def on_many_assets(rng, n_factors, excess, n_obs=200):
    returns, factors, _ = factor_market(rng, n_obs, n_assets=26)
    payoffs = whitened_excess(returns - 1 / 0.99) if excess else whitened(returns)
    return fitted(payoffs, factors[:, :n_factors], excess)


@pytest.mark.slow
@pytest.mark.parametrize("excess", [False, True])
def test_the_specification_test_on_26_assets(excess):
    def p_value(rng):
        model = on_many_assets(rng, 2, excess)
        return specification_p_value((model.pricing, model.design))

    assert SIZE[0] <= rejections(p_value, 300) <= SIZE[1]


@pytest.mark.slow
@pytest.mark.parametrize("excess", [False, True])
def test_on_26_assets_only_the_corrected_interval_covers(excess):
    truth = np.sqrt(on_many_assets(np.random.default_rng(0), 1, excess, 100_000).pricing.squared)
    covered = []
    for rep in range(200):
        model = on_many_assets(np.random.default_rng([2, rep]), 1, excess)
        bias = sampling_noise(model.pricing) - estimation_gain(model.pricing, model.design)
        intervals = distance_interval(model.pricing), distance_interval(model.pricing, bias=bias)
        covered.append([low <= truth <= high for low, high in intervals])
    plain, corrected = np.mean(covered, axis=0)
    assert plain < 0.7
    assert corrected >= DISTANCE_COVERED[0]


@pytest.mark.parametrize("value", [1e-6, 0.5, 4.0, 30.0, 200.0])
def test_weighted_chi_squared_tails_have_their_closed_forms(value):
    for count in (1, 2, 7):
        tail = weighted_chi2_tail(value, np.full(count, 0.7))
        assert tail == pytest.approx(stats.chi2.sf(value / 0.7, count), abs=1e-7)
    two_exponentials = (3 * np.exp(-value / 6) - np.exp(-value / 2)) / 2
    tail = weighted_chi2_tail(value, np.array([3.0, 3, 1, 1]))
    assert tail == pytest.approx(two_exponentials, abs=1e-7)
