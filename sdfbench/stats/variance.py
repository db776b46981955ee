"""Long-run variances."""

import math

import numpy as np

from sdfbench.arrays import Array


def default_lags(n_obs: int) -> int:
    """Return floor(4 (T/100)^(2/9)), the rule of Newey and West (1994)."""
    return math.floor(4 * math.pow(n_obs / 100, 2 / 9))


def long_run_variance(series: Array, lags: int | None = None) -> Array:
    """Return the Newey-West (1987) estimate of Var(sqrt(T) mean), dividing by T.

    It is Γ_0 + Σ_j (1 - j/(L + 1)) (Γ_j + Γ_j'), over the autocovariances Γ_j up to L lags.
    A (T, k) `series` gives a (k, k) matrix, and a (T,) one a single number.
    """
    sums, divisor = _moving_sums(series, lags)
    return np.asarray(sums.T @ sums / divisor)


def long_run_variances(series: Array, lags: int | None = None) -> Array:
    """Return the diagonal of `long_run_variance`, (k,), without forming the covariances."""
    sums, divisor = _moving_sums(series, lags)
    return np.asarray(np.einsum("tk,tk->k", sums, sums) / divisor)


def _moving_sums(series: Array, lags: int | None) -> tuple[Array, int]:
    n_obs = len(series)
    lags = default_lags(n_obs) if lags is None else lags
    if lags < 0:
        raise ValueError(f"lags must be 0 or more; it is {lags}.")
    # Bartlett's weights are the overlaps of moving sums of lags + 1 periods.
    centred = series - series.mean(axis=0)
    sums = np.zeros((n_obs + lags, *series.shape[1:]))
    for lag in range(lags + 1):
        sums[lag : lag + n_obs] += centred
    return sums, n_obs * (lags + 1)
