"""How sure is one model's distance, and could it be zero?"""

import math
from statistics import NormalDist

import numpy as np

from sdfbench.arrays import Array
from sdfbench.stats.chi_squared import weighted_chi2_tail
from sdfbench.stats.influence import Pricing
from sdfbench.stats.variance import long_run_variance

LEVEL = 0.95


def distance_interval(pricing: Pricing, lags: int | None = None) -> tuple[float, float]:
    """Return the 95% interval for HJ of Hansen, Heaton and Luttmer (1995).

    It is the square root of a normal interval for HJ², and holds only if the true HJ is above 0.
    """
    terms = pricing.distance_terms()
    error = math.sqrt(long_run_variance(terms, lags) / len(terms))
    margin = NormalDist().inv_cdf((1 + LEVEL) / 2) * error
    return math.sqrt(max(pricing.squared - margin, 0)), math.sqrt(pricing.squared + margin)


def specification_p_value(*models: tuple[Pricing, Array]) -> float | None:
    """Test that every model given, as (pricing, ∂m/∂b), prices the payoffs exactly.

    For one model this is Jagannathan and Wang's (1996) test: T HJ² is a sum of χ²(1) terms,
    weighted by the eigenvalues of the long-run variance of the moments that estimation leaves.
    For several, the statistic is the sum of theirs. Returns None if no moment is left to test.
    """
    moments = np.hstack([pricing.residual_moments(tangent) for pricing, tangent in models])
    weights = np.linalg.eigvalsh(long_run_variance(moments))
    if weights.max() <= 1e-16 * max(np.mean(pricing.sdf**2) for pricing, _ in models):
        return None
    return weighted_chi2_tail(len(moments) * sum(p.squared for p, _ in models), weights)
