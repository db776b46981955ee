"""Kozak, Nagel and Santosh's SDF, which shrinks the coefficients of all the basis assets.

Every function works on a batch of B row weights at once.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from sdfbench import EstimationError, Fit, NotApplicable, Option, Sample
from sdfbench.modelling import Array, Criterion, OnBound
from sdfbench_models.statistical.basis import (
    StatisticalModel,
    bill_of,
    excess_returns,
    named,
    outer,
    sums,
)

# The values of κ among which cross-validation chooses, 6% apart.
_GRID = np.geomspace(0.01, 10, 121)
# An asset is the market, to rounding, if its residual has less than this share of its variance.
_SPANNED = 1e-6

Sums = tuple[Array, Array, Array]


@dataclass(frozen=True, eq=False)
class Shrunk:
    """The estimates under each of B weights; NaN where a fold has too few rows.

    Attributes:
        coefficients: Of the SDF, on a constant, the market and the basis assets, (B, 2 + n).
        prior_sharpe, r_squared, freedom: κ, its cross-validated R², and tr[Σ (Σ + gI)⁻¹], (B,).
    """

    coefficients: Array
    prior_sharpe: Array
    r_squared: Array
    freedom: Array


class Ridge(StatisticalModel):
    """Linear in the market and all the assets, whose coefficients cross-validation shrinks."""

    name = "ridge"
    display_name = "Ridge regression"
    citation = "Kozak, Nagel and Santosh (2020)"
    market = Option("mkt_rf", "The column of the market's excess return.")
    folds = Option(3, "The number of contiguous folds in the cross-validation.", minimum=2)
    equal_volatility = Option(False, "Scale each asset, less the market, to the same volatility.")
    prior_sharpe = Option[float | None](
        None,
        "The prior's root expected squared Sharpe ratio a year, in place of the cross-validated.",
        kind=float,
        minimum=1e-6,
        maximum=1e6,
    )

    def fit(self, sample: Sample) -> Fit:
        names = self.basis_names(sample)
        returns = self._returns(sample, names)
        self._check(returns)
        design = np.column_stack([np.ones(len(sample)), returns])
        bill = bill_of(sample)

        def estimate(weights: Array) -> Shrunk:
            return self.estimate(returns, bill, weights, sample.periods_per_year)

        def refit(criterion: Criterion) -> Array:
            return np.asarray(estimate(criterion.weights).coefficients @ design.T)

        found = estimate(sample.weights[None])
        b, kappa, freedom = found.coefficients[0], found.prior_sharpe[0], found.freedom[0]
        if not np.isfinite(b).all():
            raise EstimationError("A fold has too few periods of positive weight. Use fewer folds.")
        warnings = []
        if self.prior_sharpe is None and kappa in _GRID[[0, -1]]:
            outcome = "leaves only the market" if kappa == _GRID[0] else "hardly shrinks"
            warnings.append(OnBound(f"prior_sharpe is on its bound, {kappa:g}, which {outcome}."))
        return Fit(
            sdf=lambda data: b[0] + self._returns(data, names) @ b[1:],
            params=named(b, [self.market, *names]),
            # The level and the market's coefficient count in full, and the rest as they are shrunk.
            n_params=2 - sample.excess + math.floor(freedom),
            first_stage_charge=freedom % 1,
            diagnostics={
                "prior_sharpe": kappa,
                "cross_validated_r_squared": found.r_squared[0],
                "degrees_of_freedom": freedom,
            },
            warnings=warnings,
            refit=refit,
        )

    def estimate(self, returns: Array, bill: Array, weights: Array, per_year: int) -> Shrunk:
        """Estimate m = c (1 - b'(Z - μ) - b_M (M - μ_M)) from the (T, 1 + n) `returns` (M, X).

        Z is X less its exposure to the market M. b = (Σ + gI)⁻¹ μ, with g = tr(Σ) / (κ² years).
        b_M = μ_M / Var(M) prices the market, and c the bill.
        """
        n_obs = len(returns)
        edges = [*range(0, n_obs, n_obs // self.folds)][: self.folds]
        folds = [sums(returns[a:z], weights[:, a:z]) for a, z in pairwise([*edges, n_obs])]
        whole = _added(folds)
        means = whole[1] / whole[0][:, None]
        covariance = whole[2] / whole[0][:, None, None] - outer(means)
        to_residuals = _residual_portfolios(covariance, self.equal_volatility)
        mu, sigma = _moments(whole, to_residuals)
        kappas = _GRID if self.prior_sharpe is None else np.array([self.prior_sharpe])
        penalties = np.trace(sigma, axis1=1, axis2=2)[:, None] * per_year / (n_obs * kappas**2)

        r_squared = cross_validate(folds, to_residuals, penalties)
        best = np.arange(len(weights)), r_squared.argmax(axis=1)
        values, vectors = np.linalg.eigh(sigma)
        shrunk = values + penalties[best][:, None]
        b = vectors @ ((mu[:, None, :] @ vectors)[:, 0] / shrunk)[:, :, None]
        slopes = -(to_residuals @ b)[:, :, 0]
        slopes[:, 0] -= means[:, 0] / covariance[:, 0, 0]
        intercept = 1 - (slopes * means).sum(axis=1)
        on_bill = weights * bill / n_obs
        price = intercept * on_bill.sum(axis=1) + (slopes * (on_bill @ returns)).sum(axis=1)
        coefficients = np.column_stack([intercept, slopes]) / price[:, None]
        coefficients[~np.isfinite(r_squared[best])] = np.nan
        return Shrunk(coefficients, kappas[best[1]], r_squared[best], (values / shrunk).sum(axis=1))

    def _returns(self, data: Sample, names: list[str]) -> Array:
        return np.column_stack([data[self.market], excess_returns(data, names)])

    def _check(self, returns: Array) -> None:
        if len(returns) < 2 * self.folds:
            raise NotApplicable(f"{len(returns)} periods are too few for {self.folds} folds.")
        if np.ptp(returns[:, 0]) == 0:
            raise NotApplicable(f"The market, {self.market}, is constant in this window.")
        covariance = np.atleast_2d(np.cov(returns.T))
        variances = np.diag(covariance)
        if not (variances - covariance[0] ** 2 / variances[0] > _SPANNED * variances).any():
            raise NotApplicable("Its basis holds nothing beyond the market. Use more assets.")


def cross_validate(folds: list[Sums], to_residuals: Array, penalties: Array) -> Array:
    """Return the folds' mean of R² = 1 - |μ - Σ b|² / |μ|², (B, K), for (B, K) penalties g.

    μ and Σ are a fold's own, and b comes from the other folds, whose shorter sample raises g. A
    period stays in its fold however often it is drawn, so none is both fitted and tested.
    """
    total = np.zeros(penalties.shape)
    for i, fold in enumerate(folds):
        mu, sigma = _moments(_added(folds[:i] + folds[i + 1 :]), to_residuals)
        held_mu, held_sigma = _moments(fold, to_residuals)
        values, vectors = np.linalg.eigh(sigma)
        shrunk = values[:, :, None] + penalties[:, None, :] / (1 - 1 / len(folds))
        predicted = (held_sigma @ vectors * (mu[:, None, :] @ vectors)) @ (1 / shrunk)
        errors = predicted - held_mu[:, :, None]
        squares = np.where(fold[0] > 1, (held_mu**2).sum(axis=1), np.nan)
        total += 1 - np.einsum("bnk,bnk->bk", errors, errors) / squares[:, None]
    return total / len(folds)


def _residual_portfolios(covariance: Array, equal_volatility: bool) -> Array:
    """Return P, (B, 1 + n, n), such that Z = (M, X) P, from the covariance of (M, X)."""
    betas = covariance[:, :1, 1:] / covariance[:, :1, :1]
    own = np.tile(np.eye(betas.shape[2]), (len(betas), 1, 1))
    portfolios = np.concatenate([-betas, own], axis=1)
    if equal_volatility:
        variances = np.diagonal(covariance, axis1=1, axis2=2)[:, None, 1:]
        residual = variances - betas * covariance[:, :1, 1:]
        portfolios /= np.sqrt(np.where(residual > _SPANNED * variances, residual, np.inf))
    return portfolios


def _moments(totals: Sums, portfolios: Array) -> tuple[Array, Array]:
    """Return μ and Σ of the portfolios; Σ is shrunk to tr(Σ) I / n with weight n / (n + T)."""
    count, n_assets = np.where(totals[0] > 1, totals[0], 2)[:, None, None], portfolios.shape[2]
    mu = (totals[1][:, None, :] @ portfolios / count)[:, 0]
    squares = portfolios.transpose(0, 2, 1) @ totals[2] @ portfolios
    sigma = (squares - count * outer(mu)) / (count - 1)
    target = np.trace(sigma, axis1=1, axis2=2)[:, None, None] * np.eye(n_assets) / n_assets
    return mu, sigma + (target - sigma) * n_assets / (n_assets + count)


def _added(folds: list[Sums]) -> Sums:
    count, total, squares = (np.sum(parts, axis=0) for parts in zip(*folds, strict=True))
    return count, total, squares
