"""The classical diagnostics of a linear factor model."""

from dataclasses import dataclass

import numpy as np

from sdfbench.arrays import Array
from sdfbench.errors import NotApplicable
from sdfbench.stats.chi_squared import chi2_tail
from sdfbench.stats.influence import span
from sdfbench.stats.payoffs import collinear_columns, triangular_factor


@dataclass(frozen=True)
class TestResult:
    """A statistic, its p-value and the null hypothesis that it tests."""

    statistic: float
    p_value: float
    null: str


def grs_test(excess_returns: Array, factors: Array) -> TestResult:
    """Run Gibbons, Ross and Shanken's (1989) F test on (T, N) returns and (T, K) factors.

    F = (T - N - K)/N x (θ²_all - θ²_f) / (1 + θ²_f), where θ²_f is the squared Sharpe ratio of the
    factors and θ²_all that of factors and assets together. It is F(N, T - N - K), and is exact
    if residuals are normal and independent over time.
    """
    from scipy.special import fdtrc

    n_obs, n_assets = excess_returns.shape
    degrees = n_obs - n_assets - factors.shape[1]
    if degrees < 1 or not n_assets:
        raise NotApplicable("It needs a risky asset, and more periods than assets and factors.")
    together = np.hstack([factors, excess_returns])
    root = _covariance_root(together, "The factors span a test asset.")
    means = np.linalg.solve(root.T, together.mean(axis=0))
    own, gain = np.split(means**2, [factors.shape[1]])
    statistic = float(degrees / n_assets * gain.sum() / (1 + own.sum()))
    return TestResult(statistic, float(fdtrc(n_assets, degrees, statistic)), "All alphas are zero.")


def gls_r_squared(returns: Array, factors: Array) -> float:
    """Return the R² of a GLS regression of mean returns on a constant and the betas.

    R² = 1 - e'V⁻¹e / e0'V⁻¹e0, where e0 holds the residuals on a constant alone.
    """
    if returns.shape[1] <= factors.shape[1] + 1:
        raise NotApplicable("It needs more assets than factors and a constant.")
    root = _covariance_root(returns, "A portfolio of the assets has no risk.")
    covariances = returns.T @ (factors - factors.mean(axis=0)) / len(returns)
    columns = np.column_stack([returns.mean(axis=0), np.ones(returns.shape[1]), covariances])
    whitened = np.asarray(np.linalg.solve(root.T, columns), dtype=np.float64)
    means = whitened[:, 0]
    left, base = (
        means - x @ (x.T @ means) for x in (span(whitened[:, 1:]), span(whitened[:, 1:2]))
    )
    return float(1 - left @ left / (base @ base))


def rank_test(payoffs: Array, design: Array) -> tuple[TestResult, int]:
    """Test that D = E[R x'] lacks full rank, as it does if a factor is useless.

    Bartlett's (1947) statistic, -(T - (N + k + 1)/2) ln(1 - s²), is χ²(N - k + 1) under the null.
    Here s is the smallest canonical correlation of the whitened (T, N) `payoffs` and the (T, k)
    `design`, whose first column is constant. Also returns the column of `design` that is closest
    to the combination that the payoffs miss.
    """
    (n_obs, n_terms), n_payoffs = design.shape, payoffs.shape[1]
    basis = np.linalg.qr(design)[0] * np.sqrt(n_obs)
    _, correlations, right = np.linalg.svd(payoffs.T @ basis / n_obs, full_matrices=False)
    missed = basis @ right[-1]
    centred = design[:, 1:] - design[:, 1:].mean(axis=0)
    closest = 1 + int(np.argmax(np.abs(missed @ centred) / centred.std(axis=0)))
    return bartlett_test(correlations[-1], n_obs, n_payoffs, n_terms), closest


def bartlett_test(correlation: float, n_obs: int, n_payoffs: int, n_terms: int) -> TestResult:
    """Finish `rank_test`, given the smallest canonical correlation."""
    unexplained = max(1 - correlation**2, np.finfo(np.float64).eps)
    statistic = -(n_obs - (n_payoffs + n_terms + 1) / 2) * float(np.log(unexplained))
    null = "Some combination of the factors is unrelated to the payoffs."
    return TestResult(statistic, chi2_tail(statistic, n_payoffs - n_terms + 1), null)


def _covariance_root(series: Array, if_singular: str) -> Array:
    """Return the triangular U for which U'U is the covariance, dividing by T."""
    factor = triangular_factor(np.column_stack([np.ones(len(series)), series]))
    if collinear_columns(factor, 1e-7):
        raise NotApplicable(if_singular)
    return np.asarray(factor[1:, 1:] / np.sqrt(len(series)))
