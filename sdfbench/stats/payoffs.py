"""Whiten payoffs, so that no statistic has to invert their second moments."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sdfbench.arrays import Array
from sdfbench.errors import InputError, listed

# A column counts as a combination of others if they leave less than this share of its norm.
_COLLINEAR = 1e-9
# A column takes part in that combination if it supplies at least this share of the norm.
_INVOLVED = 1e-4


@dataclass(frozen=True, eq=False)
class Whitened:
    """Payoffs R repackaged as Q = R U⁻¹, with U upper triangular and Q'Q/T = I.

    Attributes:
        payoffs: Q, (T, N).
        prices: The prices of Q in each period, (T, N).
        factor: U, (N, N), so that E[RR'] = U'U.
    """

    payoffs: Array
    prices: Array
    factor: Array


def whiten(payoffs: Array, prices: Array, names: Sequence[str] | None = None) -> Whitened:
    """Whiten (T, N) payoffs by QR, and their (T, N) or (1, N) prices with them."""
    n_obs, n_payoffs = payoffs.shape
    if n_obs <= n_payoffs:
        raise InputError(
            f"There are {n_obs} periods for {n_payoffs} payoffs, and a distance needs more "
            "periods than payoffs. Use a longer window or fewer assets."
        )
    basis, factor = np.linalg.qr(payoffs)
    basis *= n_obs**0.5
    factor /= n_obs**0.5
    dependent = collinear_columns(factor)
    if dependent:
        *others, last = (names[i] if names else f"column {i + 1}" for i in dependent)
        cause = f"a combination of {listed(others)}" if others else "zero in every period"
        raise InputError(f"The assets are collinear: {last} is {cause}. Remove one of them.")
    each_period = np.empty(payoffs.shape)
    each_period[:] = np.linalg.solve(factor.T, prices.T).T
    return Whitened(np.ascontiguousarray(basis), each_period, factor)


def triangular_factor(matrix: Array) -> Array:
    """Return R of the matrix's QR decomposition."""
    return np.asarray(np.linalg.qr(matrix, mode="r"))


def collinear_columns(factor: Array, tolerance: float = _COLLINEAR) -> list[int]:
    """From a matrix's QR factor, find the first column that the earlier ones span.

    Returns the indices of the columns in that combination, with the spanned one last.
    """
    norms = np.sqrt(np.einsum("ij,ij->j", factor, factor))
    spanned = np.abs(factor.diagonal()) <= tolerance * norms
    last = int(spanned.argmax())
    if not spanned[last]:
        return []
    mix = np.linalg.solve(factor[:last, :last], factor[:last, last])
    involved = np.abs(mix) * norms[:last] > max(_INVOLVED, 10 * tolerance) * norms[last]
    return [*np.flatnonzero(involved).tolist(), last]
