"""The portfolio that an SDF implies, and what its returns say of the SDF.

Every moment here divides by T, and every ratio is per period.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist

import numpy as np

from sdfbench.arrays import Array
from sdfbench.stats.variance import long_run_variance

# An implied portfolio that is less volatile than this is rounding error.
FLAT = 1e-7
_SAME_SHARPE = 1e-5
_MOST_TERMS = 100_000


def implied_portfolio(excess_returns: Array, sdf: Array) -> Array:
    """Return w = -Σ⁻¹ Cov(Re, m) / E[m], (N,), from (T, N) excess returns and a (T,) SDF.

    It is the tangency portfolio if expected returns are what the SDF says. A flat SDF has w = 0.
    """
    centred = excess_returns - excess_returns.mean(axis=0)
    weights = -np.linalg.solve(centred.T @ centred, centred.T @ (sdf / sdf.mean() - 1))
    if (centred @ weights).std() < FLAT:
        return np.zeros(len(weights))
    return np.asarray(weights, dtype=np.float64)


def attainable_squared_sharpe(excess_returns: Array) -> float:
    """Return Kan and Zhou's (2007) estimate of the greatest squared Sharpe ratio:

        θ² = ((T - N - 2) s - N)/T + 2 s^(N/2) (1 + s)^(-(T-2)/2) / (T B).

    Here s is the sample's own greatest, and B the incomplete beta function of N/2 and (T - N)/2 at
    x = s/(1 + s). Writing B by the series F = ₂F₁(T/2, 1; N/2 + 1; x) turns the second term into
    N (1 + s) / (T F), which is summed in logs.
    """
    n_obs, n_assets = excess_returns.shape
    means = excess_returns.mean(axis=0)
    centred = excess_returns - means
    s = max(float(means @ np.linalg.solve(centred.T @ centred / n_obs, means)), FLAT**2)
    # The terms of F rise until about T s / 2, and then fall at least as fast as a geometric series.
    n = np.arange(min(math.ceil(2 * n_obs * s + 100 * (1 + s)), _MOST_TERMS))
    log_terms = np.cumsum(np.log((n_obs / 2 + n) / (n_assets / 2 + 1 + n) * s / (1 + s)))
    log_f = float(np.logaddexp.reduce(np.append(0.0, log_terms)))
    correction = n_assets * math.expm1(math.log1p(s) - log_f)
    return float(((n_obs - n_assets - 2) * s + correction) / n_obs)


@dataclass(frozen=True, eq=False)
class Performance:
    """The (T,) returns r of an implied portfolio, on periods that its weights did not see."""

    returns: Array

    @cached_property
    def volatility(self) -> float:
        return float(self.returns.std())

    @property
    def flat(self) -> bool:
        """Whether the SDF implies no portfolio. Its Sharpe ratio then counts as zero in tests."""
        return self.volatility == 0

    @cached_property
    def sharpe(self) -> float:
        return 0.0 if self.flat else float(self.returns.mean()) / self.volatility

    @property
    def scale(self) -> float:
        """mean(r) / var(r): 1 if the SDF is as volatile as it should be, more if it is too calm."""
        return 0.0 if self.flat else self.sharpe / self.volatility

    @cached_property
    def sharpe_influence(self) -> Array:
        """u - S (u² - 1)/2, (T,), where u is the standardised return and S the Sharpe ratio."""
        if self.flat:
            return np.zeros(len(self.returns))
        u = (self.returns - self.returns.mean()) / self.volatility
        return np.asarray(u - self.sharpe * (u**2 - 1) / 2)

    def sharpe_interval(self, level: float) -> tuple[float, float]:
        return normal_interval(self.sharpe, self.sharpe_influence, level)

    def gain(self, sharpe: float | None = None) -> float:
        """Return 2c mean(r) - c² var(r), where c is `scale` clipped to [0, 1].

        In population that is the constant's squared HJ distance less that of the SDF, shrunk
        towards a constant by c. Given `sharpe`, it is the gain that this ratio would bring at the
        same volatility.
        """
        ratio = self.sharpe if sharpe is None else sharpe
        risk = min(max(ratio, 0.0), self.volatility)  # This is c sd(r).
        return risk * (2 * ratio - risk) + 0.0

    @property
    def gain_influence(self) -> Array:
        """2c r - c² (r - mean(r))², (T,), up to a constant. As c is optimal, it counts as given."""
        c = min(max(self.scale, 0.0), 1.0)
        return np.asarray(2 * c * self.returns - (c * (self.returns - self.returns.mean())) ** 2)

    def p_not_above(self, other: "Performance") -> float:
        """Return the one-sided p-value of the null that its Sharpe ratio is at most the other's."""
        gap = self.sharpe - other.sharpe
        error = standard_error(self.sharpe_influence - other.sharpe_influence)
        # Two codings of one SDF differ only by their optimisers' tolerance.
        if max(abs(gap), error) < _SAME_SHARPE:
            return 1.0
        return NormalDist().cdf(-gap / max(error, FLAT))


def standard_error(influence: Array) -> float:
    """Return the standard error of a statistic, from its (T,) influence function."""
    return math.sqrt(float(long_run_variance(influence)) / len(influence))


def normal_interval(estimate: float, influence: Array, level: float) -> tuple[float, float]:
    reach = NormalDist().inv_cdf((1 + level) / 2) * standard_error(influence)
    return estimate - reach, estimate + reach


def holm(p_values: Array) -> Array:
    """Return Holm's (1979) adjusted p-values: the i-th smallest of K is multiplied by K - i + 1."""
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.asarray(adjusted.clip(max=1))
