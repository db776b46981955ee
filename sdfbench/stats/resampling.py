"""Bootstrap draws of a time series, as row weights."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import get_args

import numpy as np
from numpy.typing import NDArray

from sdfbench.arrays import Array
from sdfbench.errors import InputError, unknown
from sdfbench.options import Scheme

_BATCH_CELLS = 250_000


@dataclass(frozen=True)
class Bootstrap:
    """A block bootstrap. A draw is a vector that counts how often each period was drawn.

    Attributes:
        scheme: "circular" for blocks of fixed length (Politis and Romano 1992), "stationary" for
            geometric lengths (Politis and Romano 1994).
        block_length: The (mean) length; the default is ceil(T^(1/5)).
    """

    draws: int
    seed: int
    scheme: Scheme = "circular"
    block_length: int | None = None

    def __post_init__(self) -> None:
        if self.scheme not in get_args(Scheme):
            raise unknown("bootstrap", self.scheme, get_args(Scheme))
        if self.draws < 0:
            raise InputError(f"The number of draws must be 0 or more; it is {self.draws}.")
        if self.block_length is not None and self.block_length < 1:
            raise InputError(f"The block length must be 1 or more; it is {self.block_length}.")

    def length(self, n_obs: int) -> int:
        """Return the block length for a sample of `n_obs` periods."""
        if self.block_length is None:
            return math.ceil(round(math.pow(n_obs, 0.2), 12))
        if self.block_length > n_obs // 2:
            raise InputError(
                f"Blocks of {self.block_length} periods are too long for a sample of {n_obs}: "
                f"the draws would hardly differ. Use at most {n_obs // 2}."
            )
        return self.block_length

    def weights(self, n_obs: int) -> Array:
        """Return all the draws, (B, T)."""
        return next(self.batches(n_obs, max(self.draws, 1)), np.empty((0, n_obs)))

    def means(self, values: Array) -> Array:
        """Return each draw's means, (B, K), of the (T, K) `values`."""
        from scipy.sparse import csr_array

        n_obs, size = len(values), max(1, _BATCH_CELLS // len(values))
        if self.scheme != "circular":
            sums = [weights @ values for weights in self.batches(n_obs, size)]
            return np.asarray(np.vstack([values[:0], *sums]) / n_obs)
        # A draw is a sum of blocks, the last of them cut short, so sum each possible block once.
        rng, length = np.random.default_rng(self.seed), self.length(n_obs)
        running = np.cumsum([np.roll(values, -step, axis=0) for step in range(length)], axis=0)
        blocks, sums = np.vstack([running[-1], running[(n_obs - 1) % length]]), [values[:0]]
        for done in range(0, self.draws, size):
            starts = _block_starts(rng, min(size, self.draws - done), n_obs, length)
            starts[:, -1] += n_obs
            firsts = np.arange(0, starts.size + 1, starts.shape[1])
            chosen = csr_array(
                (np.ones(starts.size), starts.ravel(), firsts), (len(starts), 2 * n_obs)
            )
            sums.append(chosen @ blocks)
        return np.asarray(np.vstack(sums) / n_obs)

    def means_and_errors(self, values: Array) -> tuple[Array, Array]:
        """Return each draw's means less the sample's, and its own standard errors, (B, K) each.

        A draw is ceil(T / length) whole circular blocks of the (T, K) `values`. They are
        independent, so their spread gives its error (Götze and Künsch 1996).
        """
        if self.scheme != "circular":
            raise ValueError("Only circular blocks give each draw its own standard errors.")
        n_obs, length = len(values), self.length(len(values))
        starts = _block_starts(np.random.default_rng(self.seed), self.draws, n_obs, length)
        centred, n_blocks = values - values.mean(axis=0), starts.shape[1]
        blocks = sum(np.roll(centred, -step, axis=0) for step in range(length)) / length
        shares = count_rows(starts, n_obs) / n_blocks
        means = shares @ blocks
        variances = (shares @ np.square(blocks) - means**2) / n_blocks
        return means, np.sqrt(variances.clip(min=np.finfo(np.float64).eps * centred.var(axis=0)))

    def batches(self, n_obs: int, size: int) -> Iterator[Array]:
        """Yield the draws, `size` at a time. The size does not change them."""
        rng = np.random.default_rng(self.seed)
        rows_of = _circular_rows if self.scheme == "circular" else _stationary_rows
        for done in range(0, self.draws, size):
            yield count_rows(rows_of(rng, min(size, self.draws - done), n_obs, self.length(n_obs)))


def count_rows(rows: NDArray[np.int64], n_obs: int | None = None) -> Array:
    """Turn (B, n) row numbers into (B, T) weights. T is `n_obs`, or else n."""
    n_draws, n_obs = len(rows), n_obs or rows.shape[1]
    cells = rows + n_obs * np.arange(n_draws)[:, None]
    counts = np.bincount(cells.ravel(), minlength=n_draws * n_obs)
    return counts.reshape(n_draws, n_obs).astype(np.float64)


def _block_starts(
    rng: np.random.Generator, n_draws: int, n_obs: int, length: int
) -> NDArray[np.int64]:
    return (rng.random((n_draws, math.ceil(n_obs / length))) * n_obs).astype(np.int64)


def _circular_rows(
    rng: np.random.Generator, n_draws: int, n_obs: int, length: int
) -> NDArray[np.int64]:
    starts = _block_starts(rng, n_draws, n_obs, length)
    rows = (starts[:, :, None] + np.arange(length)).reshape(n_draws, -1)[:, :n_obs]
    return rows % n_obs


def _stationary_rows(
    rng: np.random.Generator, n_draws: int, n_obs: int, length: int
) -> NDArray[np.int64]:
    uniforms = rng.random((n_draws, 2, n_obs))
    starts = (uniforms[:, 0] * n_obs).astype(np.int64)
    position = np.arange(n_obs)
    opened = np.maximum.accumulate(np.where(uniforms[:, 1] < 1 / length, position, 0), axis=1)
    rows: NDArray[np.int64] = np.take_along_axis(starts, opened, axis=1) + position - opened
    return rows % n_obs
