"""Risk premia that survive weak and omitted factors."""

import numpy as np

from sdfbench.arrays import Array
from sdfbench.stats.factors.means import standard_errors

# A component whose volatility is below this share of the first one's is rounding error.
_NEGLIGIBLE = 1e-7


def principal_components(excess_returns: Array) -> Array:
    """Return the returns on the principal components, (T, n), the most volatile first."""
    centred = excess_returns - excess_returns.mean(axis=0)
    _, sizes, weights = np.linalg.svd(centred, full_matrices=False)
    return np.asarray(excess_returns @ weights[sizes > _NEGLIGIBLE * sizes[0]].T)


def three_pass(components: Array, factors: Array, lags: int) -> tuple[Array, Array, Array]:
    """Return each of the (T, K) factors' premium, its error, and its R² on the (T, p) components.

    With P the components' returns and η a factor's slopes on them, the premium is η' mean(P):
    Giglio and Xiu's (2021) estimate without a zero-beta rate. With e the factor's residual and P
    demeaned, its influence function is P'η + e P' Var(P)⁻¹ mean(P), given the components.
    """
    means = components.mean(axis=0)
    centred, own = components - means, factors - factors.mean(axis=0)
    variances = centred.var(axis=0)  # The components are uncorrelated.
    slopes = centred.T @ own / len(own) / variances[:, None]
    fitted = centred @ slopes
    influence = fitted + (own - fitted) * (centred @ (means / variances))[:, None]
    return means @ slopes, standard_errors(influence, lags), fitted.var(axis=0) / own.var(axis=0)
