"""Tail probabilities of weighted sums of χ²(1) variables."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

# Weights below this share of the largest are rounding error.
_NEGLIGIBLE = 1e-10
# The path of integration is a hyperbola, with the trapezoid rule in its parameter.
_STEP = 0.06
_NODES = np.arange(0, 9, _STEP)
_BEND = 0.5
_PATH = 1j * np.sinh(_NODES) + _BEND * (np.cosh(_NODES) - 1)
_SPEED = 1j * np.cosh(_NODES) + _BEND * np.sinh(_NODES)


def weighted_chi2_tail(value: float, weights: NDArray[np.floating[Any]]) -> float:
    """Return P(Σ w_i χ²_i ≥ value), to about 1e-9, for nonnegative weights that are not all zero.

    With M(t) = Π (1 - 2 w t)^(-1/2), the integral of M(t) exp(-t value) / (2πi t) up a path that
    crosses the real axis at c is the tail if c > 0, and the tail less one if c < 0. A path through
    the saddle point that bends to the right makes the integrand fall off without oscillating.
    """
    largest = weights.max()
    w, x = weights[weights > _NEGLIGIBLE * largest] / largest, value / largest
    if x < 1e-20:
        return 1.0
    if x > 2 * (len(w) + 1000):
        return 0.0
    # The saddle point solves Σ w / (1 - 2 w c) - 1/c = x; take the one on the smaller tail's side.
    low, high = (0.0, 0.5) if x > w.sum() else (-(len(w) + 2) / x, 0.0)
    for _ in range(30):
        c = (low + high) / 2
        slopes = w / (1 - 2 * w * c)
        low, high = (low, c) if slopes.sum() - 1 / c > x else (c, high)
    width = (2 * slopes @ slopes + c**-2) ** -0.5
    t = c + width * _PATH
    terms = (np.exp(-np.log1p(-2 * np.outer(t, w)).sum(axis=1) / 2 - t * x) * _SPEED / t).imag
    return float(np.clip((c < 0) + width * _STEP / np.pi * (terms.sum() - terms[0] / 2), 0, 1))


def chi2_tail(value: float, degrees: int) -> float:
    """Return P(χ² ≥ value)."""
    from scipy.special import chdtrc

    return float(chdtrc(degrees, value))
