"""The log-linear return on a claim, r' = κ0 + Δd' + w' - κ1 w, where w is its log price ratio."""

import math
from collections.abc import Callable

from sdfbench import EstimationError

_RANGE = (0.5, 12.0)


def constants(mean_ratio: float) -> tuple[float, float]:
    """Return κ0 and κ1 at the mean log ratio A0."""
    kappa1 = -1 / math.expm1(-mean_ratio)
    return kappa1 * mean_ratio - math.log(math.expm1(mean_ratio)), kappa1


def solve_mean_ratio(euler_error: Callable[[float], float], low: float = _RANGE[0]) -> float:
    """Return the least A0 at which the claim's Euler equation holds on average."""
    from scipy.optimize import brentq

    high = low
    while high < _RANGE[1]:
        low, high = high, high + 0.25
        if euler_error(low) > 0 >= euler_error(high):
            return float(brentq(euler_error, low, high, xtol=1e-13))
    raise EstimationError("At these parameters the claim has no finite price.")
