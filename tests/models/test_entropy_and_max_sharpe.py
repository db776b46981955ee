"""The two statistical rivals of a standing, against a general optimiser and plain loops."""

import numpy as np
import pytest
from scipy.optimize import linprog, minimize

from sdfbench import NotApplicable, Sample
from sdfbench.scoring.cross_section import excess_returns
from sdfbench_models.statistical import Entropy, MaxSharpe

ALL = "size-value+momentum+industries"


@pytest.fixture(scope="module")
def sample(quarterly):
    whole = Sample(quarterly, "size-value+momentum")
    weights = np.random.default_rng(0).integers(0, 3, len(whole))
    return whole.reweighted(weights.astype(float))


def test_entropy_is_the_positive_sdf_nearest_a_constant_that_prices_the_rows(sample):
    sdf, returns = Entropy().fit(sample).sdf(sample), excess_returns(sample)
    prices = np.average(sdf[:, None] * sample.returns, axis=0, weights=sample.weights)
    assert prices == pytest.approx(1, abs=1e-9)

    def mean_exponential(theta):
        terms = sample.weights * np.exp(returns @ theta) / len(sample)
        return terms.sum(), terms @ returns

    theta = minimize(mean_exponential, np.zeros(returns.shape[1]), jac=True, tol=1e-12).x
    assert np.ptp(np.log(sdf) - returns @ theta) < 1e-4


@pytest.mark.parametrize("end", ["1980Q1", "1990Q1", "1995Q1", "2005Q1"])
def test_entropy_has_no_sdf_exactly_where_a_linear_programme_finds_an_arbitrage(quarterly, end):
    sample = Sample(quarterly, ALL, "1963Q3", end)
    returns = excess_returns(sample)
    positive = linprog(np.ones(len(sample)), A_eq=returns.T, b_eq=0 * returns[0], bounds=(1, None))
    assert positive.success == (end > "1991")
    if positive.success:
        assert Entropy().fit(sample).sdf(sample).min() > 0
    else:
        with pytest.raises(NotApplicable, match="arbitrage"):
            Entropy().fit(sample)


@pytest.mark.parametrize("folds", [3, 5])
def test_max_sharpe_is_tuned_on_inner_folds_of_the_training_rows(quarterly, folds):
    whole = Sample(quarterly, ALL)
    training = np.ones(len(whole), dtype=bool)
    training[40:70] = False
    returns = excess_returns(whole)
    x = returns[training]

    def portfolio(rows, g):
        covariance = np.cov(rows.T, ddof=0)
        return np.linalg.solve(covariance + g * np.diag(np.diag(covariance)), rows.mean(axis=0))

    def earned(g):
        blocks = np.array_split(np.arange(len(x)), folds)
        return np.concatenate([x[b] @ portfolio(np.delete(x, b, axis=0), g) for b in blocks])

    g = max(np.logspace(-3, 1, 9), key=lambda g: earned(g).mean() / earned(g).std())
    weights = earned(g).mean() / earned(g).var() * portfolio(x, g)
    shape = 1 - (returns - x.mean(axis=0)) @ weights
    expected = shape / (shape * whole["tbill"])[training].mean()
    fit = MaxSharpe(folds=folds).fit(whole.reweighted(training))
    assert fit.sdf(whole) == pytest.approx(expected)


@pytest.mark.parametrize("model", [Entropy(), MaxSharpe()], ids=str)
def test_the_fast_refit_is_a_fresh_fit(quarterly, sample, model):
    whole = Sample(quarterly, "size-value+momentum")
    [again] = model.fit(whole).refit(sample.criterion)
    assert again == pytest.approx(model.fit(sample).sdf(sample), rel=1e-6)
