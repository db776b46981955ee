import cvxpy as cp
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from sdfbench import InputError, Sample, hj_distance, hj_plus_distance
from sdfbench.stats.distances import aic_distance, squared_plus_distance
from tests.markets import factor_market, plain_hj, problem, whitened, whitened_excess

seeds = st.integers(0, 2**32 - 1)


def market(seed, n_obs=80):
    """Return gross returns and an SDF that is wrong, and often negative."""
    rng = np.random.default_rng(seed)
    returns, factors, _ = factor_market(rng, n_obs, n_assets=4)
    return returns, 1 + rng.uniform(0, 1.5) * factors[:, 0], rng


def convex_hj_plus(sdf, returns, weights=None):
    shares = np.full(len(sdf), 1 / len(sdf)) if weights is None else weights / weights.sum()
    nearest = cp.Variable(len(sdf), nonneg=True)
    cost = cp.Minimize(shares @ cp.square(nearest - sdf))
    return np.sqrt(cp.Problem(cost, [(returns.T * shares) @ nearest == 1]).solve(cp.CLARABEL))


@given(seeds)
def test_hj_is_the_textbook_formula(seed):
    returns, sdf, rng = market(seed)
    prices = rng.uniform(0.9, 1.1, returns.shape)
    assert hj_distance(sdf, returns) == pytest.approx(plain_hj(sdf, returns))
    assert hj_distance(sdf, returns, prices) == pytest.approx(plain_hj(sdf, returns, prices))


@given(seeds)
def test_positivity_never_shortens_the_distance(seed):
    returns, sdf, _ = market(seed)
    assert hj_plus_distance(sdf, returns) >= hj_distance(sdf, returns) - 1e-9


@given(seeds)
def test_repackaging_the_assets_changes_neither_distance(seed):
    returns, sdf, rng = market(seed)
    mix = np.linalg.qr(rng.standard_normal((4, 4)))[0] * rng.uniform(0.01, 100, 4)
    for distance in (hj_distance, hj_plus_distance):
        repackaged = distance(sdf, returns @ mix, mix.sum(axis=0))
        assert repackaged == pytest.approx(distance(sdf, returns), rel=1e-6)


@given(seeds)
def test_an_sdf_that_prices_the_payoffs_has_no_distance(seed):
    returns, _, rng = market(seed)
    sdf = rng.lognormal(size=len(returns))
    prices = sdf @ returns / len(sdf)
    assert hj_distance(sdf, returns, prices) < 1e-10
    assert hj_plus_distance(sdf, returns, prices) < 1e-8


@pytest.mark.parametrize("volatility", [0.0, 0.5, 3.0])
def test_hj_plus_agrees_with_a_convex_solver(quarterly, volatility):
    sample = Sample(quarterly)
    market_return = sample["mkt_rf"]
    sdf = 1 - volatility * (market_return - market_return.mean()) / market_return.std()
    ours = hj_plus_distance(sdf, sample.returns)
    assert ours == pytest.approx(convex_hj_plus(sdf, sample.returns), abs=1e-6)
    assert ours > hj_distance(sdf, sample.returns) + 1e-3


def test_weighted_distances_are_those_of_the_repeated_rows():
    returns, sdf, rng = market(1)
    rows = rng.integers(len(sdf), size=len(sdf))
    weights = np.bincount(rows, minlength=len(sdf)).astype(float)
    payoffs = whitened(returns)
    squared = problem(payoffs, weights).squared_distance(sdf[None])[0]
    assert np.sqrt(squared) == pytest.approx(plain_hj(sdf[rows], returns[rows]))
    plus = squared_plus_distance(payoffs, weights[None], sdf[None])[0]
    assert np.sqrt(plus) == pytest.approx(convex_hj_plus(sdf[rows], returns[rows]), abs=1e-6)


def test_hj_plus_is_infinite_exactly_when_a_linear_programme_finds_no_sdf():
    outcomes = []
    for seed in range(60):
        returns, _, sdf = factor_market(np.random.default_rng(seed), 14)
        feasible = linprog(np.zeros(14), A_eq=returns.T / 14, b_eq=np.ones(8)).status == 0
        assert np.isfinite(hj_plus_distance(sdf, returns)) == feasible
        outcomes.append(feasible)
    assert 10 < sum(outcomes) < 50


def test_the_excess_return_distance_weights_by_the_inverse_covariance():
    returns, sdf, _ = market(2)
    excess = returns - 1.01
    errors = sdf @ excess / sdf.sum()
    expected = errors @ np.linalg.solve(np.cov(excess.T, ddof=0), errors)
    criterion = problem(whitened_excess(excess), unit_mean=True)
    assert criterion.squared_distance(7 * sdf[None])[0] == pytest.approx(expected)


def test_nearly_collinear_payoffs_keep_their_digits():
    returns, sdf, _ = market(3)
    mix = np.eye(4)
    mix[:, 3] = [1, 0, 0, 1e-6]  # Second moments then have a condition number of about 1e15.
    repackaged = hj_distance(sdf, returns @ mix, mix.sum(axis=0))
    assert repackaged == pytest.approx(hj_distance(sdf, returns), rel=1e-6)


def test_the_aic_distance_adds_one_over_t_for_each_parameter():
    assert aic_distance(0.3, 16, 100) == pytest.approx(0.5)


def test_pandas_objects_give_a_float_and_must_be_aligned():
    returns, sdf, _ = market(4)
    frame, series = pd.DataFrame(returns), pd.Series(sdf)
    assert type(hj_distance(series, frame)) is float
    assert hj_plus_distance(series, frame) == pytest.approx(hj_plus_distance(sdf, returns))
    with pytest.raises(InputError, match="labels of the rows of sdf and payoffs differ"):
        hj_distance(series[::-1], frame)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda m, r: (m[1:], r), r"they have \(79,\) and \(80, 4\)"),
        (lambda m, r: (m[:4], r[:4]), "4 periods for 4 payoffs"),
        (lambda m, r: (np.where(np.arange(80) == 5, np.nan, m), r), "position 5"),
        (lambda m, r: (m, np.column_stack([r, r[:, 0] - r[:, 2]])), "of column 1, column 3"),
        (lambda m, r: (m, r, np.ones(3)), "prices must have shape"),
        (lambda m, r: (["high"] * 80, r), "only numbers"),
    ],
)
def test_bad_arrays_are_refused_with_the_cause(spoil, message):
    returns, sdf, _ = market(5)
    with pytest.raises(InputError, match=message):
        hj_distance(*spoil(sdf, returns))


@pytest.mark.parametrize("gap", [1e-2, 1e-3, 1e-5, 1e-7])
def test_hj_plus_keeps_its_digits_when_two_payoffs_are_nearly_the_same(gap):
    returns, sdf, _ = market(3)
    close = returns.copy()
    close[:, 1] = (1 - gap) * returns[:, 0] + gap * returns[:, 1]
    assert hj_plus_distance(sdf, close) == pytest.approx(hj_plus_distance(sdf, returns), rel=1e-7)


def test_hj_plus_names_collinear_payoffs():
    returns, sdf, _ = market(3)
    frame = pd.DataFrame(returns, columns=list("abcd")).eval("e = (a + b) / 2")
    with pytest.raises(InputError, match="e is a combination of a, b"):
        hj_plus_distance(sdf, frame)
