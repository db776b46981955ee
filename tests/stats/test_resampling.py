import numpy as np
import pytest
from statsmodels.stats.sandwich_covariance import S_hac_simple

from sdfbench import InputError
from sdfbench.stats.resampling import Bootstrap
from sdfbench.stats.variance import default_lags, long_run_variance


@pytest.mark.parametrize("scheme", ["circular", "stationary"])
def test_draws_count_t_periods_evenly_whatever_the_batch_size(scheme):
    bootstrap = Bootstrap(3000, seed=0, scheme=scheme)
    weights = bootstrap.weights(50)
    assert (weights.sum(axis=1) == 50).all()
    assert weights.mean(axis=0) == pytest.approx(1, abs=0.07)
    assert (np.vstack(list(bootstrap.batches(50, 7))) == weights).all()


@pytest.mark.parametrize(
    ("scheme", "kernel"),
    [("circular", lambda lag: np.maximum(1 - lag / 4, 0)), ("stationary", lambda lag: 0.75**lag)],
)
def test_the_variance_of_a_drawn_mean_has_its_closed_form(scheme, kernel):
    x = np.convolve(np.random.default_rng(0).standard_normal(405), np.ones(6), "valid")
    x -= x.mean()
    lags = np.arange(1, 60)
    covariances = np.array([np.mean(x * np.roll(x, lag)) for lag in lags])
    expected = (x.var() + 2 * kernel(lags) @ covariances) / len(x)
    means = Bootstrap(20_000, 0, scheme, block_length=4).weights(len(x)) @ x / len(x)
    assert means.var() == pytest.approx(expected, rel=0.03)


def test_the_default_block_is_the_fifth_root_rounded_up():
    assert [Bootstrap(1, 0).length(n) for n in (32, 243, 244, 3125)] == [2, 3, 4, 5]


def test_blocks_longer_than_half_the_sample_are_refused():
    with pytest.raises(InputError, match="at most 20"):
        Bootstrap(1, 0, block_length=21).weights(40)


def test_the_long_run_variance_agrees_with_statsmodels():
    x = np.random.default_rng(1).standard_normal((257, 3)).cumsum(axis=0)
    assert default_lags(257) == 4
    for ours, lags in ((long_run_variance(x), 4), (long_run_variance(x, 9), 9)):
        assert ours == pytest.approx(S_hac_simple(x - x.mean(axis=0), lags) / 257)


@pytest.mark.parametrize("scheme", ["circular", "stationary"])
@pytest.mark.parametrize("n_obs", [60, 257])
def test_drawn_means_are_those_of_the_weights(scheme, n_obs):
    values, draws = np.random.default_rng(0).random((n_obs, 3)), Bootstrap(1100, 1, scheme)
    np.testing.assert_allclose(draws.means(values), draws.weights(n_obs) @ values / n_obs)
