"""The Hansen-Jagannathan criterion for a batch of pricing problems."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from sdfbench.arrays import Array
    from sdfbench.stats.payoffs import Whitened

# Whitened payoffs have second moments I; a draw's are singular if they fall below this.
_SINGULAR = 1e-9


@dataclass(frozen=True, eq=False)
class Criterion:
    """B pricing problems on the same T periods, in each of which HJ² = ||A m - q||².

    With row weights w, A m - q = L⁻¹ E_w[m R - p], where L L' = E_w[RR']. The sample itself, its
    bootstrap draws and its placebos differ only in A and q, so one minimiser serves all three.

    If `unit_mean`, the first payoff is the constant 1 and SDFs are scaled to E_w[m] = 1. HJ² is
    then Kan and Robotti's (2008) e'V⁻¹e for the other payoffs, which are excess returns.

    Attributes:
        weights: w, (B, T); each row has mean one.
        target: q, (B, N).
    """

    weights: Array
    target: Array
    unit_mean: bool
    _weighted_payoffs: Array  # (B, N, T)
    _root_inverse: Array  # L⁻¹, (B, N, N)
    _factor: Array  # U, (N, N), which undoes the whitening

    @classmethod
    def weighted(
        cls, whitened: Whitened, weights: Array, unit_mean: bool = False
    ) -> tuple[Criterion, NDArray[np.bool_]]:
        """Return the problems under (B, T) row weights, and a mask of the draws that it holds.

        A draw is left out if the periods drawn do not span the payoffs.
        """
        shares = weights / weights.shape[1]
        weighted = shares[:, None, :] * np.ascontiguousarray(whitened.payoffs.T)
        moments = _times(weighted, whitened.payoffs)
        usable = _positive_definite(moments)
        if not usable.all():
            weights, shares = weights[usable], shares[usable]
            weighted, moments = weighted[usable], moments[usable]
        root_inverse = np.linalg.inv(np.linalg.cholesky(moments))
        target = np.einsum("bij,bj->bi", root_inverse, shares @ whitened.prices)
        return cls(weights, target, unit_mean, weighted, root_inverse, whitened.factor), usable

    @classmethod
    def rotated(
        cls, whitened: Whitened, shifts: NDArray[np.int64], unit_mean: bool = False
    ) -> Criterion:
        """Return the problems in which row t holds the payoffs of row (t - shift) mod T."""
        n_obs, n_payoffs = whitened.payoffs.shape
        rows = (np.arange(n_obs) - shifts[:, None]) % n_obs
        return cls(
            np.ones(rows.shape),
            np.tile(whitened.prices.mean(axis=0), (len(shifts), 1)),
            unit_mean,
            np.ascontiguousarray((whitened.payoffs / n_obs)[rows].transpose(0, 2, 1)),
            np.broadcast_to(np.eye(n_payoffs), (len(shifts), n_payoffs, n_payoffs)),
            whitened.factor,
        )

    def __len__(self) -> int:
        return len(self.weights)

    def take(self, problems: NDArray[np.int64] | slice) -> Criterion:
        """Return some of the problems."""
        return replace(
            self,
            weights=self.weights[problems],
            target=self.target[problems],
            _weighted_payoffs=self._weighted_payoffs[problems],
            _root_inverse=self._root_inverse[problems],
        )

    def project(self, paths: Array) -> Array:
        """Return A x, (B, N, K), for each column x of the (T, K) `paths`."""
        return self._root_inverse @ _times(self._weighted_payoffs, paths)

    def project_own(self, sdfs: Array) -> Array:
        """Return A m, (B, N, 1), where row b of the (B, T) `sdfs` belongs to problem b."""
        return self._root_inverse @ (self._weighted_payoffs @ sdfs[:, :, None])

    def raw_errors(self, paths: Array) -> Array:
        """Return E_w[x R - p], (B, N, K), on the payoffs as given, for (T, K) `paths`."""
        prices = np.linalg.solve(self._root_inverse, self.target[:, :, None])
        return np.asarray(self._factor.T @ (_times(self._weighted_payoffs, paths) - prices))

    def rescale(
        self, projected: Array, bounds: tuple[float, float] | None = None
    ) -> tuple[Array, Array]:
        """Choose the multiple c of each projected path that prices best.

        Without `bounds` c is 1. Under `unit_mean` it is 1 / E_w[x] whatever the bounds, and NaN
        if that mean is not positive. Returns c, (B, K), and the errors c A x - q, (B, N, K).
        """
        target = self.target[:, :, None]
        with np.errstate(all="ignore"):
            if self.unit_mean:
                scale = target[:, 0] / projected[:, 0]
                scale = np.where(scale > 0, scale, np.nan)
            elif bounds is None:
                scale = np.ones_like(projected[:, 0])
            else:
                best = (projected * target).sum(axis=1) / (projected**2).sum(axis=1)
                scale = np.clip(best, *bounds)
            return scale, scale[:, None, :] * projected - target

    def normalised(self, sdfs: Array) -> Array:
        """Return the (B, T) `sdfs` as they are scored: with mean one if `unit_mean`."""
        return sdfs * self.rescale(self.project_own(sdfs))[0] if self.unit_mean else sdfs

    def squared_distance(self, sdfs: Array) -> Array:
        """Return HJ², (B,), of the (B, T) `sdfs`."""
        _, errors = self.rescale(self.project_own(sdfs))
        return np.asarray((errors**2).sum(axis=(1, 2)))

    def squared_distances(self, sdfs: Array) -> Array:
        """Return HJ², (B, K), of each of the (K, T) `sdfs` in every problem."""
        return np.asarray(np.square(self.rescale(self.project(sdfs.T))[1]).sum(axis=1))


def _times(stack: Array, matrix: Array) -> Array:
    """Multiply a (B, N, T) stack by a (T, K) matrix in one product."""
    n_problems, n_payoffs, n_obs = stack.shape
    return (stack.reshape(-1, n_obs) @ matrix).reshape(n_problems, n_payoffs, matrix.shape[1])


def _positive_definite(moments: Array) -> NDArray[np.bool_]:
    try:
        np.linalg.cholesky(moments - _SINGULAR * np.eye(moments.shape[-1]))
    except np.linalg.LinAlgError:
        return np.linalg.eigvalsh(moments)[:, 0] > _SINGULAR
    return np.ones(len(moments), dtype=bool)
