"""The SDF of a shrunk tangency portfolio, tuned for its Sharpe ratio on inner folds."""

import math
from typing import NamedTuple

import numpy as np

from sdfbench import EstimationError, Fit, NotApplicable, Option, Sample
from sdfbench.modelling import Array, Criterion, OnBound
from sdfbench_models.statistical.basis import (
    StatisticalModel,
    bill_of,
    excess_returns,
    named,
    outer,
)

_SHRINKAGES = np.logspace(-3, 1, 9)


class Tuned(NamedTuple):
    """The SDF's `coefficients` on a constant and the assets, (1 + n,), with g, c and tr(H).

    H = Σ (Σ + g diag Σ)⁻¹, whose trace counts the coefficients as they are shrunk.
    """

    coefficients: Array
    shrinkage: float
    leverage: float
    freedom: float


class MaxSharpe(StatisticalModel):
    """Linear in a tangency portfolio of the assets, shrunk and scaled by cross-validation."""

    name = "max-sharpe"
    display_name = "Maximum Sharpe ratio"
    folds = Option(5, "The number of contiguous folds in the cross-validation.", minimum=2)

    def fit(self, sample: Sample) -> Fit:
        names = self.basis_names(sample)
        returns, bill = excess_returns(sample, names), bill_of(sample)
        if not names or not np.ptp(returns[sample.weights > 0], axis=0).all():
            raise NotApplicable("Its basis needs risky assets, none with a constant excess return.")
        if np.count_nonzero(sample.weights) < 2 * self.folds:
            raise NotApplicable(f"Its {self.folds} folds need {2 * self.folds} periods or more.")
        design = np.column_stack([np.ones(len(sample)), returns])
        tuned = self.estimate(returns, bill, sample.weights)
        b = tuned.coefficients
        if not np.isfinite(b).all():
            raise EstimationError("An asset's excess return is constant outside one of its folds.")

        def refit(criterion: Criterion) -> Array:
            if criterion.shifts is not None:  # A placebo leaves the basis assets where they are.
                return np.tile(design @ b, (len(criterion), 1))
            rows = [self.estimate(returns, bill, w).coefficients for w in criterion.weights]
            return np.asarray(np.array(rows) @ design.T)

        warnings = []
        if not tuned.leverage:
            warnings.append(OnBound("No portfolio gains on the inner folds, so the SDF is flat."))
        freedom = min(tuned.leverage, 1) * tuned.freedom
        return Fit(
            sdf=lambda data: b[0] + excess_returns(data, names) @ b[1:],
            params=named(b, names),
            n_params=1 - sample.excess + math.floor(freedom),
            first_stage_charge=freedom % 1,
            diagnostics={"shrinkage": tuned.shrinkage, "leverage": tuned.leverage},
            warnings=warnings,
            refit=refit,
        )

    def estimate(self, returns: Array, bill: Array, weights: Array) -> Tuned:
        """Estimate m ∝ 1 - w'(Re - μ), where w = c (Σ + g diag Σ)⁻¹ μ.

        Each fold of the rows of positive weight earns the portfolio of the others. g gives those
        returns the greatest Sharpe ratio, and c is their mean over their variance, or zero.
        """
        folds = np.array_split(np.flatnonzero(weights), self.folds)
        x, w = [returns[rows] for rows in folds], [weights[rows] for rows in folds]
        counts = np.array([some.sum() for some in w])
        totals = np.array([some @ rows for some, rows in zip(w, x, strict=True)])
        squares = np.array([(rows.T * some) @ rows for some, rows in zip(w, x, strict=True)])
        # Row k holds the moments without fold k, and the last row those of all the folds.
        count, total, square = (
            np.concatenate([a.sum(axis=0) - a, a.sum(axis=0)[None]])
            for a in (counts, totals, squares)
        )
        means = total / count[:, None]
        covariances = square / count[:, None, None] - outer(means)
        variances = np.diagonal(covariances, axis1=1, axis2=2)
        if not variances.min() > 0:
            return Tuned(np.full(1 + returns.shape[1], np.nan), math.nan, math.nan, math.nan)
        sds = np.sqrt(variances)
        values, vectors = np.linalg.eigh(covariances / outer(sds))
        rotated = ((means / sds)[:, None, :] @ vectors).transpose(0, 2, 1)
        portfolios = vectors @ (rotated / (values[:, :, None] + _SHRINKAGES)) / sds[:, :, None]

        earned = np.vstack([rows @ own for rows, own in zip(x, portfolios, strict=False)])
        shares = np.concatenate(w) / count[-1]
        mean = shares @ earned
        variance = shares @ (earned - mean) ** 2
        best = int(np.argmax(mean / np.sqrt(variance)))
        shrinkage, leverage = _SHRINKAGES[best], max(mean[best] / variance[best], 0.0)
        slopes = -leverage * portfolios[-1, :, best]
        intercept = 1 - slopes @ means[-1]
        price = np.average((intercept + returns @ slopes) * bill, weights=weights)
        freedom = float((values[-1] / (values[-1] + shrinkage)).sum())
        return Tuned(np.append(intercept, slopes) / price, shrinkage, leverage, freedom)
