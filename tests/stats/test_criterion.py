"""A batch of pricing problems against each problem solved on its own."""

import numpy as np
import pytest

from sdfbench.stats.criterion import Criterion
from sdfbench.stats.distances import squared_plus_distance
from sdfbench.stats.resampling import Bootstrap
from tests.markets import factor_market, plain_hj, whitened


@pytest.mark.parametrize("n_paths", [2, 12])
def test_draws_placebos_and_expanding_windows_give_the_plain_distance(n_paths):
    rng = np.random.default_rng(0)
    returns, _, sdf = factor_market(rng, 90)
    paths = sdf + 0.1 * rng.standard_normal((n_paths, 90))
    payoffs, weights, shifts = whitened(returns), Bootstrap(2, 0).weights(90), np.array([5, 71])
    cases = [
        (Criterion.weighted(payoffs, weights)[0], lambda m, b: plain_hj(m, returns, 1, weights[b])),
        (
            Criterion.rotated(payoffs, shifts),
            lambda m, b: plain_hj(m, np.roll(returns, shifts[b], axis=0)),
        ),
        (
            Criterion.expanding(payoffs, [40, 70])[0],
            lambda m, b: plain_hj(m[: 40 + 30 * b], returns[: 40 + 30 * b]),
        ),
    ]
    for criterion, plain in cases:
        expected = np.array([[plain(path, b) ** 2 for path in paths] for b in range(2)])
        np.testing.assert_allclose(criterion.squared_distances(paths), expected)
        np.testing.assert_allclose(criterion.squared_distance(paths[:2]), expected.diagonal())


@pytest.mark.parametrize(("n_assets", "risk"), [(8, 0.4), (40, 0.3), (45, 0.6), (5, 0.9)])
def test_clipping_agrees_with_newtons_method_on_the_multipliers(n_assets, risk):
    returns, _, sdf = factor_market(np.random.default_rng(1), 160, (risk,), n_assets)
    payoffs = whitened(returns)
    criterion, _ = Criterion.weighted(payoffs, Bootstrap(60, 0).weights(160))
    sdfs = np.tile(sdf, (len(criterion), 1))
    sdfs[0] = np.nan
    expected = squared_plus_distance(payoffs, criterion.weights, sdfs)
    assert (expected > criterion.squared_distance(sdfs) + 1e-4).any()
    np.testing.assert_allclose(criterion.squared_plus_distance(sdfs), expected, rtol=1e-7)
    # The draws that hold an arbitrage are now known, and must serve another SDF as well.
    others = 2 - sdfs[::-1]
    expected = squared_plus_distance(payoffs, criterion.weights, others)
    np.testing.assert_allclose(criterion.squared_plus_distance(others), expected, rtol=1e-7)


@pytest.mark.parametrize("scale", [1e-30, 1.0, 1e30])
def test_clipping_needs_no_help_on_a_wide_board_and_loses_no_digits(monkeypatch, scale):
    returns, _, sdf = factor_market(np.random.default_rng(2), 400, (0.2,), 80)
    payoffs = whitened(returns / scale)
    criterion, _ = Criterion.weighted(payoffs, Bootstrap(10, 0).weights(400))
    sdfs = np.tile(scale * sdf, (10, 1))
    unscaled = squared_plus_distance(whitened(returns), criterion.weights, sdfs / scale)
    monkeypatch.setattr("sdfbench.stats.positivity.solve_all", None)
    squared, plus = criterion.squared_distance_and_plus(sdfs)
    assert (plus > 1.01 * squared).all()
    np.testing.assert_allclose(plus / scale**2, unscaled, rtol=1e-9)
