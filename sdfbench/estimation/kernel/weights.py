"""Gaussian product weights that say how like a state each observation is."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sdfbench.arrays import Array
from sdfbench.errors import InputError
from sdfbench.estimation.kernel.problem import Observations

# An observation in exactly the same state weighs one. Where all of them together weigh less than
# this, the rest is spread evenly over the sample, which shrinks the rule to the unconditional one.
LEAST_MASS = 10.0
# Weights stop falling here, before the subnormal floats on which arithmetic is slow.
_LEAST_LOG_WEIGHT = -300.0
_BLOCK_CELLS = 60_000
_LEAST_BLOCK_ROWS = 32


@dataclass(frozen=True, eq=False)
class Kernel:
    """Bandwidths h = λ σ(z) T^(-1/(K+4)), as in equation 23 of Brandt (1999).

    Attributes:
        bandwidth: λ. Infinity gives the unconditional rule.
        unit: σ(z) T^(-1/(K+4)), (K,).
    """

    bandwidth: float
    unit: Array

    def __post_init__(self) -> None:
        if not self.bandwidth >= 1e-6:
            raise InputError(
                f"The bandwidth must be above zero (at least 1e-6); it is {self.bandwidth:g}. "
                "Leave it out to have it cross-validated."
            )

    @classmethod
    def scaled_to(cls, data: Observations, bandwidth: float) -> Kernel:
        rate = float(data.counts.sum()) ** (-1 / (len(data.predictors) + 4))
        return cls(bandwidth, data.spread() * rate)

    def distances(self, data: Observations, states: Array) -> Array:
        """Return squared distances at λ = 1, (S, T), from the (S, K) `states` to the data."""
        here, there = (states / self.unit).T, (data.states / self.unit).T
        total: Array = np.square(here[0, :, None] - there[0])
        for a, b in zip(here[1:], there[1:], strict=True):
            total += np.square(a[:, None] - b)
        return total

    def similarity(self, distances: Array) -> Array:
        """Return exp(-distance / 2λ²)."""
        logs = distances * (-0.5 / self.bandwidth / self.bandwidth)
        if logs.min() < _LEAST_LOG_WEIGHT:
            np.maximum(logs, _LEAST_LOG_WEIGHT, out=logs)
        return np.exp(logs, out=logs)

    def weights(
        self, data: Observations, states: Array, left_out: NDArray[np.int64] | None = None
    ) -> Array:
        """Return the weights, (S, T), with each state's mass brought up to `LEAST_MASS`.

        State s ignores observation `left_out[s]`, and all its copies.
        """
        used = np.ones((len(states), len(data)))
        if left_out is not None:
            used[np.arange(len(states)), left_out] = 0.0
        near = self.similarity(self.distances(data, states)) * used
        missing = np.maximum(LEAST_MASS - near @ data.counts, 0)
        return np.asarray(near + (missing / (used @ data.counts))[:, None] * used)

    def shrinkage(self, data: Observations, states: Array) -> Array:
        """Return the part of each state's weight, (S,), that is spread evenly over the sample."""
        mass = [
            self.similarity(self.distances(data, states[rows])) @ data.counts
            for rows in blocks(len(states), len(data))
        ]
        return np.maximum(1 - np.concatenate(mass) / LEAST_MASS, 0)


def weighted_sums(
    kernels: Sequence[Kernel], data: Observations, states: Array, columns: Array, leave_out: bool
) -> Array:
    """Return each kernel's `weights` times the (T, C) `columns`, the first of which is the counts.

    The kernels differ in λ only. With `leave_out`, state s ignores observation s.
    """
    sums = np.empty((len(kernels), len(states), columns.shape[1]))
    for rows in blocks(len(states), len(data)):
        distances = kernels[0].distances(data, states[rows])
        farthest, wider = float(distances.max()), None
        for k in reversed(range(len(kernels))):
            variance = kernels[k].bandwidth ** 2
            # Halving λ² squares the weights, which is cheaper than an exponential.
            halved = k + 1 < len(kernels) and math.isclose(
                2 * variance, kernels[k + 1].bandwidth ** 2
            )
            if wider is not None and halved and farthest < -2 * variance * _LEAST_LOG_WEIGHT:
                wider *= wider
            else:
                wider = kernels[k].similarity(distances)
            if leave_out:
                np.fill_diagonal(wider[:, rows], 0.0)
            np.matmul(wider, columns, out=sums[k, rows])
    rest = columns.sum(axis=0) - (columns if leave_out else 0)
    sums += np.maximum(LEAST_MASS - sums[..., :1], 0) * (rest / rest[..., :1])
    return sums


def blocks(n_states: int, n_obs: int) -> Iterator[slice]:
    """Cut the states into blocks, so that memory grows with T and not with its square."""
    size = max(_LEAST_BLOCK_ROWS, math.ceil(_BLOCK_CELLS / n_obs))
    return (slice(first, min(first + size, n_states)) for first in range(0, n_states, size))
