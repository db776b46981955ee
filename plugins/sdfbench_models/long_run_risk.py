"""Recursive utility over consumption whose expected growth x moves slowly.

Δc' = μ + x + σ η' and x' = ρx x + φe σ e' are equations 53 and 54 in the appendix of Lustig, Van
Nieuwerburgh and Verdelhan. Only consumption is observed, so x is its Kalman estimate and the
variance is constant.
"""

import math
from collections.abc import Mapping
from itertools import product
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from sdfbench import EstimationError, FirstStage, Option, ParametricModel, Recovery, Sample
from sdfbench.modelling import Array, compiled
from sdfbench_models.columns import ConsumptionModel

# Wealth is worth this many years of consumption in the appendix's calibration, which fixes κ1.
_WEALTH_YEARS = 87
_MOST_PERSISTENT = 0.95  # A year's; the calibration has 0.78.


class Filter(NamedTuple):
    """The steady-state Kalman filter: μ, ρx, the gain K and the s.d. of the forecast errors."""

    mean_growth: float
    persistence: float
    gain: float
    surprise_sd: float


def surprises(demeaned: Array, persistence: float, gain: float) -> Array:
    """Return the forecast errors u' = Δc' - μ - x, (T,), where x' = ρx x + K u' from zero."""
    errors, expected = np.empty(len(demeaned)), 0.0
    for t, growth in enumerate(demeaned):
        errors[t] = growth - expected
        expected = persistence * expected + gain * errors[t]
    return errors


class LongRunRisk(ConsumptionModel, ParametricModel):
    """Recursive utility, with expected growth from a Kalman filter of past consumption."""

    name = "long-run-risk"
    display_name = "Long-run risk"
    citation = "Bansal and Yaron (2004)"
    parameters = MappingProxyType({"discount": (0.0, math.inf), "risk_aversion": (0.0, 150.0)})
    scale = "discount"
    recovery = Recovery("long-run-risk")
    rho = Option(2 / 3, "The inverse of the elasticity of substitution over time.", minimum=0)

    @FirstStage
    def kalman(self, sample: Sample) -> Filter:
        """Maximise the Gaussian likelihood. Independent η and e put K between zero and ρx."""
        from scipy.optimize import minimize

        mean, sd = self.growth_moments(sample)
        scaled = (self.growth(sample) - mean) / sd

        def variance(point: Array) -> float:
            errors = compiled(surprises)(scaled, point[0], point[0] * point[1])
            return float(sample.weights @ errors**2) / len(sample)

        most = _MOST_PERSISTENT ** (1 / sample.periods_per_year)
        grid = product(np.linspace(0.05, most, 20), np.geomspace(0.01, 1, 15))
        start = min(map(np.array, grid), key=variance)
        best = minimize(variance, start, method="SLSQP", bounds=[(0, most), (0, 1)], tol=1e-13)
        if not best.success:
            raise EstimationError(f"The filter's likelihood was not maximised: {best.message}.")
        return Filter(mean, best.x[0], best.x[0] * best.x[1], sd * math.sqrt(best.fun))

    def sdf(self, params: Mapping[str, float], data: Sample) -> Array:
        """ln m' = ln β - ρ Δc' - (α - ρ) (n' + (α - 1) Var(n)/2), from equations 56 to 60.

        n' = (1 + K/(κ1 - ρx)) u' is the news about present and discounted future growth.
        """
        growth, (mean, persistence, gain, sd) = self.growth(data), self.kalman
        kappa1 = 1 / (1 - 1 / (_WEALTH_YEARS * data.periods_per_year))
        alpha, reach = params["risk_aversion"], 1 + gain / (kappa1 - persistence)
        news = reach * compiled(surprises)(growth - mean, persistence, gain)
        risk = news + (alpha - 1) * (reach * sd) ** 2 / 2
        return params["discount"] * np.exp(-self.rho * growth - (alpha - self.rho) * risk)
