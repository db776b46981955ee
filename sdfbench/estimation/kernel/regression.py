"""The usual alternative to the kernel: a predictive regression with lognormal errors."""

import numpy as np

from sdfbench.arrays import Array
from sdfbench.errors import EstimationError
from sdfbench.estimation.kernel.problem import Investor, Observations


def regression_shares(data: Observations, investor: Investor, states: Array) -> Array:
    """Return α = Σ⁻¹(μ(z) + diag(Σ)/2) / γ, (S, N), or the best shares within the bounds.

    μ(z) and Σ come from regressing log excess returns on the predictors. The formula is exact as
    the period shrinks.
    """
    gross = 1 + data.excess / data.bill[:, None]
    if gross.min() <= 0:
        raise EstimationError("An asset loses everything in one period, so it is not lognormal.")
    centre, spread = data.states.mean(axis=0), data.spread()
    known, wanted = (
        np.column_stack([np.ones(len(z)), (z - centre) / spread]) for z in (data.states, states)
    )
    coefficients = np.linalg.lstsq(known, np.log(gross))[0]
    residuals = np.log(gross) - known @ coefficients
    covariance = residuals.T @ residuals / len(data)
    premia = (wanted @ coefficients + np.diag(covariance) / 2) / investor.risk_aversion
    shares = np.asarray(np.linalg.solve(covariance, premia.T).T, dtype=np.float64)
    bounds = (investor.min_share, investor.max_share)
    outside = np.flatnonzero((shares != shares.clip(*bounds)).any(axis=1))
    if outside.size:
        from scipy.optimize import lsq_linear

        root = np.linalg.cholesky(covariance).T
        for s in outside:
            shares[s] = lsq_linear(root, root @ shares[s], bounds, method="bvls").x
    return shares
