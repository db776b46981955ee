"""Sieves, instruments and projection, against scipy and plain formulas."""

import numpy as np
import pytest
from scipy import interpolate
from statsmodels.api import OLS, add_constant

from sdfbench import Sample
from sdfbench.estimation.smd import BSpline, Instruments, Projection, TensorSpline, fourier_basis
from sdfbench.estimation.smd.network import LogisticNetwork
from sdfbench.stats.regression import regress
from tests.derivatives import jacobian

RNG = np.random.default_rng(0)
X = RNG.uniform(-1, 2, (50, 3))


@pytest.mark.parametrize(("size", "order"), [(2, 2), (3, 3), (6, 3), (7, 4)])
def test_splines_match_scipy(size, order):
    spline = BSpline(-1, 2, size, order)
    knots = np.pad(np.linspace(-1, 2, size - order + 2), order - 1, mode="edge")
    theirs = interpolate.BSpline(knots, np.eye(size), order - 1)
    np.testing.assert_allclose(spline.basis(X[:, 0]), theirs(X[:, 0]), atol=1e-12)
    np.testing.assert_allclose(spline.derivative(X[:, 0]), theirs(X[:, 0], 1), atol=1e-11)


def test_the_tensor_products_derivative():
    sieve = TensorSpline(BSpline(-1, 2, 3), BSpline(-1, 2, 5))
    numerical = jacobian(lambda x: sieve.basis(x[None])[0], X[0, :2])
    np.testing.assert_allclose(sieve.derivative(X[:1, :2], 1)[0], numerical[:, 1], atol=1e-8)
    np.testing.assert_allclose(sieve.basis(X[:, :2]).sum(axis=1), 1)


def test_the_network_stays_in_the_unit_interval_and_its_derivatives_hold():
    network = LogisticNetwork.spanning(X, 3)
    point = RNG.uniform(*network.bounds)
    extreme = network.evaluate(network.bounds[1], 100 * X).value
    assert 0 <= extreme.min() <= extreme.max() < 1
    found = network.evaluate(point, X[:1])
    by_input = jacobian(lambda x: np.vstack(network.evaluate(point, x[None])[:2])[:, 0], X[0])
    np.testing.assert_allclose(found.slopes[:, 0], by_input[0], atol=1e-8)
    second = network.second_derivatives(point, X[:1])[:, 0]
    np.testing.assert_allclose(second, np.diag(by_input[1:]), atol=1e-8)


def test_the_criterion_is_the_mean_squared_fitted_value():
    weights, basis = RNG.integers(0, 3, 50), fourier_basis(X)
    sdf, returns = RNG.normal(1, 0.2, 50), RNG.normal(1, 0.1, (50, 4))
    rows, residuals = np.repeat(np.arange(50), weights), sdf[:, None] * returns - 1
    fitted = basis[rows] @ np.linalg.lstsq(basis[rows], residuals[rows])[0]
    projection = Projection(basis, weights)
    matrix, target = projection.euler_map(returns)
    assert projection.criterion(residuals) == pytest.approx((fitted**2).sum() / len(rows))
    assert ((matrix @ sdf - target) ** 2).sum() == pytest.approx((fitted**2).sum() / len(rows))


def test_more_assets_get_fewer_instruments(quarterly_full):
    samples = [
        Sample(quarterly_full, s) for s in ("six-bill", "six-industries-bill", "twenty-five-bill")
    ]
    assert [Instruments.for_sample(s).matrix(s).shape[1] for s in samples] == [15, 9, 5]


def test_regression_matches_statsmodels():
    theirs = OLS(X[:, 0], add_constant(X[:, 1:])).fit(cov_type="HAC", cov_kwds={"maxlags": 4})
    ours = regress(X[:, 0], X[:, 1:], lags=4)
    np.testing.assert_allclose([ours.intercept, *ours.slopes], theirs.params)
    np.testing.assert_allclose(ours.errors, theirs.bse[1:])
    assert ours.adjusted_r_squared == pytest.approx(theirs.rsquared_adj)
