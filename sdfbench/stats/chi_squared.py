"""Tail probabilities of weighted sums of χ²(1) variables."""

import math
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

# Weights below this share of the largest are rounding error.
_NEGLIGIBLE = 1e-10
_ACCURACY = 1e-9
# After this many radians the integral is summed cycle by cycle, as a Fourier integral.
_RADIANS = 200


def weighted_chi2_tail(value: float, weights: NDArray[np.floating[Any]]) -> float:
    """Return P(Σ w_i χ²_i ≥ value), to about 1e-8, for nonnegative weights that are not all zero.

    This is Imhof's (1961) formula, 1/2 + ∫ sin(θ(u) - value u / 2) / (π u ρ(u)) du over u > 0,
    with θ = Σ arctan(w u) / 2 and ρ = Π (1 + w²u²)^(1/4).
    """
    from scipy.integrate import quad

    largest = weights.max()
    w, frequency = weights[weights > _NEGLIGIBLE * largest] / largest, value / largest / 2
    if frequency < 1e-18:
        return 1.0

    def integrand(u: float, shift: float, speed: float) -> float:
        angle = np.arctan(w * u).sum() / 2 + shift - speed * u
        return math.sin(angle) * math.exp(-np.log1p((w * u) ** 2).sum() / 4) / (math.pi * u)

    split = _RADIANS / frequency
    decades = [10.0**power for power in range(-2, 22) if 10.0**power < split]
    near = quad(integrand, 0, split, (0, frequency), points=decades, limit=500, epsabs=_ACCURACY)

    def far(shift: float, weight: Literal["cos", "sin"]) -> float:
        """Integrate beyond `split`, in units of it, against a pure wave."""
        return quad(
            lambda v: split * integrand(split * v, shift, 0),
            1,
            np.inf,
            weight=weight,
            wvar=_RADIANS,
            epsabs=_ACCURACY,
        )[0]

    # sin(θ - a) = sin θ cos a - cos θ sin a.
    return float(np.clip(0.5 + near[0] + far(0, "cos") - far(math.pi / 2, "sin"), 0, 1))


def chi2_tail(value: float, degrees: int) -> float:
    """Return P(χ² ≥ value)."""
    from scipy.special import chdtrc

    return float(chdtrc(degrees, value))
