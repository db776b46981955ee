"""What the statistical models share: basis assets, and their moments under a batch of weights."""

import numpy as np

from sdfbench import Model, Option, Sample
from sdfbench.modelling import Array

BILL = "tbill"


class StatisticalModel(Model):
    """An SDF that is linear in the excess returns of some basis assets.

    Its `refit` repeats the whole estimation, tuning included, so no first stage is held.
    """

    family = "statistical"
    basis = Option[str | None](
        None, "The asset sets, joined by +, to build it from in place of the board's.", kind=str
    )

    def basis_names(self, sample: Sample) -> list[str]:
        names = sample.asset_names if self.basis is None else sample.asset_set(self.basis)
        return [name for name in names if sample.excess or name != BILL]


def excess_returns(data: Sample, names: list[str]) -> Array:
    """Return X, (T, n). It is read from the columns, which stay in place under a placebo."""
    returns = np.array([data[name] for name in names]).reshape(-1, len(data)).T
    return returns if data.excess else returns - data[BILL][:, None]


def bill_of(sample: Sample) -> Array:
    """Return the payoff whose price of one sets an SDF's level: the bill, or else a constant."""
    return np.ones(len(sample)) if sample.excess else sample[BILL]


def named(coefficients: Array, names: list[str]) -> dict[str, float]:
    """Name the intercept and the slopes. A market that is also a basis asset has the sum of two."""
    found: dict[str, float] = {}
    for name, value in zip(["intercept", *names], coefficients.tolist(), strict=True):
        found[name] = found.get(name, 0) + value
    return found


def sums(returns: Array, weights: Array) -> tuple[Array, Array, Array]:
    """Return Σw, (B,), Σ w x, (B, n), and Σ w x x', (B, n, n), under (B, T) weights."""
    (n_obs, n_assets), weighted = returns.shape, weights[:, None, :] * returns.T.copy()
    squares = (weighted.reshape(-1, n_obs) @ returns).reshape(-1, n_assets, n_assets)
    return weights.sum(axis=1), weights @ returns, squares


def outer(vectors: Array) -> Array:
    """Return v v' for each vector along the last axis."""
    return vectors[..., :, None] * vectors[..., None, :]
