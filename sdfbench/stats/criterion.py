"""The Hansen-Jagannathan criterion for a batch of pricing problems."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate
from typing import TYPE_CHECKING

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from sdfbench.arrays import Array
    from sdfbench.stats.payoffs import Whitened

# Whitened payoffs have second moments I. A draw's are singular if their inverse has this trace.
_SINGULAR = 1e9
# A stack of weighted or rotated series is built this many cells at a time.
_MOST_CELLS = 1_000_000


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
        shifts: In a placebo, how many rows the payoffs have moved down, (B,); otherwise None.
    """

    weights: Array
    target: Array
    unit_mean: bool
    shifts: NDArray[np.int64] | None
    _whitened: Whitened
    _root_inverse: Array | None  # L⁻¹, (B, N, N); None stands for the identity.

    @classmethod
    def weighted(
        cls, whitened: Whitened, weights: Array, unit_mean: bool = False
    ) -> tuple[Criterion, NDArray[np.bool_]]:
        """Return the problems under (B, T) row weights, and a mask of the draws that it holds.

        A draw is left out if the periods drawn do not span the payoffs.
        """
        if (weights == 1).all():
            prices = np.tile(whitened.prices.mean(axis=0), (len(weights), 1))
            return cls(weights, prices, unit_mean, None, whitened, None), weights[:, 0] == 1
        moments = (_second_moments(whitened.payoffs, w) for w in weights)
        return cls._factored(whitened, weights, moments, unit_mean)

    @classmethod
    def expanding(
        cls, whitened: Whitened, cuts: Sequence[int], unit_mean: bool = False
    ) -> tuple[Criterion, NDArray[np.bool_]]:
        """Like `weighted`, for the rows before each of the increasing `cuts`."""
        payoffs, lengths = whitened.payoffs, np.array(cuts)[:, None]
        weights = (np.arange(len(payoffs)) < lengths) * (len(payoffs) / lengths)
        sums = accumulate(rows.T @ rows for rows in np.split(payoffs, cuts)[:-1])
        moments = (total / cut for total, cut in zip(sums, cuts, strict=True))
        return cls._factored(whitened, weights, moments, unit_mean)

    @classmethod
    def _factored(
        cls, whitened: Whitened, weights: Array, moments: Iterable[Array], unit_mean: bool
    ) -> tuple[Criterion, NDArray[np.bool_]]:
        from scipy.linalg.lapack import dpotrf, dtrtri

        roots = np.empty((len(weights), *whitened.factor.shape))
        for root, second in zip(roots, moments, strict=True):
            upper, failed = dpotrf(second.T, overwrite_a=True)
            root[:] = np.inf if failed else dtrtri(upper, overwrite_c=True)[0].T
        usable = np.einsum("bij,bij->b", roots, roots) < _SINGULAR
        if not usable.all():
            weights, roots = weights[usable], roots[usable]
        prices = weights @ whitened.prices / weights.shape[1]
        target = (roots @ prices[:, :, None])[:, :, 0]
        return cls(weights, target, unit_mean, None, whitened, roots), usable

    @classmethod
    def rotated(
        cls, whitened: Whitened, shifts: NDArray[np.int64], unit_mean: bool = False
    ) -> Criterion:
        """Return the problems in which row t holds the payoffs of row (t - shift) mod T."""
        weights = np.ones((len(shifts), len(whitened.payoffs)))
        target = np.tile(whitened.prices.mean(axis=0), (len(shifts), 1))
        return cls(weights, target, unit_mean, shifts, whitened, None)

    def packed(self) -> tuple[Array, Array, Array]:
        """Return the weights, the targets and the lower triangles of L⁻¹ of weighted problems."""
        return self.weights, self.target, self._roots()[:, np.tri(self.target.shape[1], dtype=bool)]

    @classmethod
    def unpacked(
        cls, whitened: Whitened, unit_mean: bool, weights: Array, target: Array, triangles: Array
    ) -> Criterion:
        """Undo `packed`."""
        roots, lower = (
            np.zeros((len(weights), *whitened.factor.shape)),
            np.tri(target.shape[1], dtype=bool),
        )
        for root, triangle in zip(roots, triangles, strict=True):
            root[lower] = triangle
        return cls(weights, target, unit_mean, None, whitened, roots)

    def __len__(self) -> int:
        return len(self.weights)

    def take(self, problems: NDArray[np.int64] | slice) -> Criterion:
        """Return some of the problems."""
        return replace(
            self,
            weights=self.weights[problems],
            target=self.target[problems],
            shifts=None if self.shifts is None else self.shifts[problems],
            _root_inverse=None if self._root_inverse is None else self._root_inverse[problems],
        )

    def project(self, paths: Array) -> Array:
        """Return A x, (B, N, K), for each column x of the (T, K) `paths`."""
        return self._rewhitened(self._cross_moments(paths))

    def project_own(self, sdfs: Array) -> Array:
        """Return A m, (B, N, 1), where row b of the (B, T) `sdfs` belongs to problem b."""
        n_obs = self.weights.shape[1]
        if self.shifts is None:
            aligned = self.weights * sdfs
        else:
            aligned = _rotations(sdfs)[np.arange(len(self)), self.shifts % n_obs]
        return self._rewhitened((aligned @ self._whitened.payoffs / n_obs)[:, :, None])

    def raw_errors(self, paths: Array) -> Array:
        """Return E_w[x R - p], (B, N, K), on the payoffs as given, for (T, K) `paths`."""
        prices = self.weights @ self._whitened.prices / self.weights.shape[1]
        errors = self._cross_moments(paths) - prices[:, :, None]
        return np.asarray(self._whitened.factor.T @ errors)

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

    def squared_plus_distance(self, sdfs: Array) -> Array:
        """Return HJ+², (B,), of the (B, T) `sdfs` as they are scored. Placebos have none.

        The value is infinite where the weighted rows hold an arbitrage, and NaN where the SDF is
        not finite or the solver did not converge.
        """
        return self.squared_distance_and_plus(sdfs)[1]

    def squared_distance_and_plus(self, sdfs: Array) -> tuple[Array, Array]:
        """Return HJ² and HJ+², each (B,), of `sdfs` that are already normalised."""
        from sdfbench.stats.clipping import clip_all
        from sdfbench.stats.positivity import solve_all

        if self.shifts is not None:
            raise ValueError("HJ+ is not computed for placebos.")
        payoffs = self._whitened.payoffs
        shares = np.ascontiguousarray(self.weights / self.weights.shape[1])
        errors = self.project_own(sdfs)[:, :, 0] - self.target
        squared, roots = (errors**2).sum(axis=1), self._roots()
        pricing = np.ascontiguousarray(sdfs - (errors[:, None, :] @ roots)[:, 0] @ payoffs.T)
        pricing[self._arbitrage] = np.nan
        plus = squared + clip_all(payoffs, shares, roots, pricing)
        plus[self._arbitrage & np.isfinite(squared)] = np.inf
        if (left := np.isnan(plus)).any():
            prices = shares[left] @ self._whitened.prices
            plus[left] = solve_all(payoffs, prices, shares[left], sdfs[left])
            self._arbitrage[left] |= np.isinf(plus[left])
        return squared, plus

    @cached_property
    def _arbitrage(self) -> NDArray[np.bool_]:
        """Marks the problems known to hold an arbitrage, which is slow to find for each SDF."""
        return np.zeros(len(self), dtype=bool)

    def _roots(self) -> Array:
        if self._root_inverse is None:
            return np.tile(np.eye(self.target.shape[1]), (len(self), 1, 1))
        return self._root_inverse

    def _rewhitened(self, moments: Array) -> Array:
        return moments if self._root_inverse is None else self._root_inverse @ moments

    def _cross_moments(self, paths: Array) -> Array:
        """Return E_w[Q x'], (B, N, K), by weighting or rotating whichever side is narrower."""
        payoffs = self._whitened.payoffs
        n_obs, few = len(payoffs), paths.shape[1] <= payoffs.shape[1]
        moved, fixed = (paths, payoffs) if few else (payoffs, paths)
        moved = np.ascontiguousarray(moved.T) / n_obs
        means = np.empty((len(self), len(moved), fixed.shape[1]))
        size = max(1, _MOST_CELLS // max(moved.size, 1))
        for part in (slice(first, first + size) for first in range(0, len(self), size)):
            if self.shifts is None:
                stack = self.weights[part, None, :] * moved
            else:
                starts = (self.shifts[part] if few else -self.shifts[part]) % n_obs
                stack = _rotations(moved).transpose(1, 0, 2)[starts]
            means[part] = (stack.reshape(-1, n_obs) @ fixed).reshape(means[part].shape)
        return means.transpose(0, 2, 1) if few else means


def _rotations(series: Array) -> Array:
    """View (K, T) `series` as (K, T + 1, T), where [k, s] is series k read from row s round."""
    return sliding_window_view(np.tile(series, 2), series.shape[1], axis=1)


def _second_moments(payoffs: Array, weights: Array) -> Array:
    """Return E_w[QQ'], (N, N), from the rows of positive weight."""
    drawn = np.flatnonzero(weights)
    rows = payoffs[drawn]
    rows *= np.sqrt(weights[drawn, None] / len(weights))
    return rows.T @ rows
