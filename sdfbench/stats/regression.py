"""Least squares with a constant and Newey-West errors."""

from dataclasses import dataclass

import numpy as np

from sdfbench.arrays import Array
from sdfbench.stats.variance import long_run_variance


@dataclass(frozen=True, eq=False)
class Regression:
    """y = intercept + slopes'x + residuals, with K slopes and their standard errors."""

    intercept: float
    slopes: Array
    errors: Array
    residuals: Array
    adjusted_r_squared: float


def regress(y: Array, x: Array, lags: int | None = None) -> Regression:
    """Regress the (T,) `y` on the (T,) or (T, K) `x`."""
    regressors = x.reshape(len(y), -1)
    centred = regressors - regressors.mean(axis=0)
    loadings = np.linalg.pinv(centred)
    slopes = loadings @ (y - y.mean())
    residuals = y - y.mean() - centred @ slopes
    variance = len(y) * long_run_variance(loadings.T * residuals[:, None], lags)
    unexplained = residuals.var() / y.var() * (len(y) - 1) / (len(y) - 1 - len(slopes))
    intercept = float(y.mean() - regressors.mean(axis=0) @ slopes)
    return Regression(intercept, slopes, np.sqrt(np.diag(variance)), residuals, 1 - unexplained)
