"""Errors and tests of estimates that behave as the mean of a series, their influence function."""

import math

import numpy as np

from sdfbench.arrays import Array
from sdfbench.stats.variance import long_run_variance, long_run_variances

# Eigenvalues of a correlation matrix below this are rounding error.
_NEGLIGIBLE = 1e-10


def standard_errors(influence: Array, lags: int) -> Array:
    """Return the Newey-West error of each column's mean, without forming their covariances."""
    return np.sqrt(long_run_variances(influence, lags) / len(influence))


def normal_p_value(estimate: float, error: float) -> float:
    """Return the two-sided p-value of the null that the estimate's true value is zero."""
    return math.erfc(abs(estimate) / error / math.sqrt(2)) if error else 1.0


def wald_p_value(estimates: Array, influence: Array, lags: int, fitted: int = 0) -> float:
    """Test that n estimates are all zero, after `fitted` slopes have been estimated.

    With W the Wald statistic, W (T - n - fitted) / (T n) is compared with F(n, T - n - fitted).
    That is exact for normal data, and rejects less often than χ²(n) in short samples.
    """
    from scipy.special import fdtrc

    n_obs, scale = len(influence), influence.std(axis=0)
    values, vectors = np.linalg.eigh(long_run_variance(influence / scale, lags))
    seen = values > _NEGLIGIBLE
    n, spare = int(seen.sum()), n_obs - int(seen.sum()) - fitted
    if spare < 1:
        return 1.0
    squared = np.sum((vectors.T @ (estimates / scale))[seen] ** 2 / values[seen])
    return float(fdtrc(n, spare, squared * spare / n))
