"""What an SDF would earn on held-out periods with one more factor. No model is fitted again."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sdfbench.arrays import Array
from sdfbench.scoring.cross_section import CrossSection, folds
from sdfbench.stats.criterion import Criterion
from sdfbench.stats.linear import UNSEEN
from sdfbench.stats.sharpe import FLAT

# Two fits of one linear model agree to within this.
_SAME_SDF = 1e-6


@dataclass(frozen=True, eq=False)
class Folds:
    """The F training samples of a cross-section, as one batch of pricing problems."""

    section: CrossSection

    @cached_property
    def training(self) -> np.ndarray:
        """Whether each fold's fit sees each period, (F, T)."""
        rows = np.arange(len(self.section.sample))
        return np.array([~np.isin(rows, held_out) for held_out in folds(len(rows))])

    @cached_property
    def criterion(self) -> Criterion:
        sample, weights = self.section.sample, self.training / self.training.mean(axis=1)[:, None]
        return Criterion.weighted(sample.whitened, weights, sample.excess)[0]

    @cached_property
    def _mimicking(self) -> Array:
        """(F, N, T): times a series, the weights Σ⁻¹ Cov(Re, series) on each fold's training."""
        returns, slopes = self.section.excess_returns[0], []
        for rows in self.training:
            centred = (returns - returns[rows].mean(axis=0)) * rows[:, None]
            slopes.append(np.linalg.solve(centred.T @ centred, centred.T))
        return np.array(slopes)

    def earned(self, sdfs: Array) -> Array | None:
        """Return the (T,) held-out returns of the portfolios that each fold's SDF, (F, T), implies.

        There are none if an SDF's mean is not positive.
        """
        means = np.mean(self.criterion.weights * sdfs, axis=1, keepdims=True)
        if means.min() <= 0:
            return None
        weights = -(self._mimicking @ (sdfs / means)[:, :, None])[:, :, 0]
        returns = np.sum((weights @ self.section.excess_returns[0].T) * ~self.training, axis=0)
        return np.asarray(returns) if returns.std() >= FLAT else np.zeros(len(returns))

    def extended(self, sdfs: Array, design: Array) -> Array:
        """Return m + X b, (F, T), with the b that minimises each fold's distance.

        `design` is X, (T, k), whose first column is constant. If X spans m, this is the linear
        model in X.
        """
        criterion = self.criterion
        basis = np.linalg.qr(design)[0] * np.sqrt(len(design))
        means = np.zeros((len(sdfs), basis.shape[1]))
        if criterion.unit_mean:
            # Each direction is demeaned, so that E[m] stays one. The constant's then vanishes.
            sdfs = sdfs / np.mean(criterion.weights * sdfs, axis=1, keepdims=True)
            means = criterion.weights @ basis / len(design)
        seen = criterion.project(basis) - criterion.project(design[:, :1]) * means[:, None, :]
        errors = criterion.target - criterion.project_own(sdfs)[:, :, 0]
        left, values, right = np.linalg.svd(seen, full_matrices=False)
        inverse = np.divide(1, values, out=np.zeros_like(values), where=values > UNSEEN)
        steps = np.einsum("fjk,fj->fk", right, inverse * np.einsum("fnj,fn->fj", left, errors))
        return np.asarray(sdfs + steps @ basis.T - np.sum(steps * means, axis=1, keepdims=True))

    def free_columns(self, sdfs: Array, design: Array) -> Array:
        """Return the regressors whose coefficients are chosen anew beside an added factor.

        They are the `design` if the SDFs are its linear fits. Any other SDF keeps its estimates,
        and only its level moves.
        """
        linear = self.extended(np.ones_like(sdfs), design)
        if self.criterion.unit_mean:
            sdfs = sdfs / np.mean(self.criterion.weights * sdfs, axis=1, keepdims=True)
        return design if np.allclose(linear, sdfs, rtol=0, atol=_SAME_SDF) else design[:, :1]

    def squared_distances(self, sdfs: Array) -> Array:
        """Return HJ² on each fold's training rows, (F,), of SDFs that `extended` gave."""
        errors = self.criterion.project_own(sdfs)[:, :, 0] - self.criterion.target
        return np.asarray(np.square(errors).sum(axis=1))
