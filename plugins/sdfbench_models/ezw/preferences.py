"""The three preference parameters, and what they say of the level of V/C."""

import math
from typing import NamedTuple


class Preferences(NamedTuple):
    """β, θ and ρ.

    The level v of V/C is estimated through its drift s = ln(K / v), where K is the certainty
    equivalent that goes with v. The SDF is nearly log-linear in s, and far from it in v.
    """

    discount: float
    risk_aversion: float
    rho: float

    def drift(self, log_level: float) -> float:
        """Return s at ln v; it is infinite if no K goes with so extreme a v."""
        a, odds = 1 - self.rho, (1 - self.discount) / self.discount
        if a == 0:
            return odds * log_level
        excess = -odds * math.expm1(-a * log_level)
        return math.log1p(excess) / a if excess > -1 else math.copysign(math.inf, log_level)

    def log_level(self, drift: float) -> float:
        """Return ln v at s, from v^(1-ρ) = 1 - β + β K^(1-ρ)."""
        a, odds = 1 - self.rho, self.discount / (1 - self.discount)
        return odds * drift if a == 0 else -math.log1p(-odds * math.expm1(a * drift)) / a
