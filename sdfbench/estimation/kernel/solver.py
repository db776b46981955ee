"""Solve the conditional Euler equations Σ_t w_t ψ_t (Rf + α'Re)^-γ Re = 0 in many states."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from sdfbench.arrays import Array
from sdfbench.errors import EstimationError, listed
from sdfbench.estimation.kernel.newton import maximise
from sdfbench.estimation.kernel.polynomial import UtilityPolynomials
from sdfbench.estimation.kernel.problem import (
    Investor,
    NoBestPortfolio,
    Observations,
    require_risk,
)
from sdfbench.estimation.kernel.weights import Kernel, blocks, weighted_sums

# With fewer states than this, tabulating utility costs more than it saves.
_STATES_WORTH_A_TABLE = 8


@dataclass(frozen=True, eq=False)
class Solution:
    """The best portfolio in S states.

    Attributes:
        shares: α, (S, N).
        log_value: ln E_w[ψ Rp^(1-γ)], (S,).
        curvature: γ E_w[ψ Rp^(-γ-1) Re Re'] / E_w[ψ], (S, N, N), where no bound binds.
    """

    shares: Array
    log_value: Array
    curvature: Array


class Solver:
    """One investor's problem on one sample.

    Attributes:
        unconditional: The solution under equal weights, as one state.

    Raises:
        NoBestPortfolio: An asset or a mix of assets never loses, or the bounds force ruin.
    """

    def __init__(self, data: Observations, investor: Investor) -> None:
        require_risk(data, investor)
        self.data, self.investor = data, investor
        # In units of the mean bill, marginal utility is near one whatever γ and the span.
        self._unit = float(data.bill.mean())
        self._bill, self._excess = data.bill / self._unit, data.excess / self._unit
        self._start = np.full(len(data.assets), np.clip(0, investor.min_share, investor.max_share))
        if data.portfolio_returns(self._start).min() <= 0:
            raise NoBestPortfolio(
                f"A share of {self._start[0]:g} loses everything in this sample, and the bounds "
                "allow none nearer to zero. Widen them."
            )
        found = self._exactly(data.counts[None] / data.counts.sum(), np.array([-1]))
        if np.isnan(found[0]).any():
            raise NoBestPortfolio(
                f"A mix of {listed(data.assets)} never loses to the bill in these {len(data)} "
                "returns, so its best share is infinite. Use fewer assets or a longer window, or "
                "bound the shares."
            )
        self.unconditional = self._solution(*found, log_mean_psi=0.0)
        # Halfway to the best portfolio is near most states' answers, and well clear of ruin.
        self._start = (self._start + found[0][0]) / 2

    def at(self, kernel: Kernel, states: Array, log_psi: Array | None = None) -> Solution:
        """Solve in the (S, K) `states`. `log_psi`, (T,), is ln ψ at the end of each return."""
        solution = self._solve([kernel], states, log_psi, leave_out=False)[0]
        if np.isnan(solution.shares).any():
            raise EstimationError(
                "The search for the best portfolio did not converge in every state. Bound the "
                "shares, or use a wider bandwidth."
            )
        return solution

    def leaving_out(self, kernels: Sequence[Kernel]) -> list[Solution]:
        """Solve in each observed state without its own return, for kernels that differ in λ only.

        Shares are NaN where the other returns leave no best portfolio.
        """
        return self._solve(kernels, self.data.states, None, leave_out=True)

    def _solve(
        self, kernels: Sequence[Kernel], states: Array, log_psi: Array | None, leave_out: bool
    ) -> list[Solution]:
        data, n_states, n_assets = self.data, len(states), len(self.data.assets)
        peak = 0.0 if log_psi is None else float(log_psi.max())
        emphasis = data.counts if log_psi is None else data.counts * np.exp(log_psi - peak)
        polynomials = self._polynomials if n_states >= _STATES_WORTH_A_TABLE else None
        columns = np.column_stack([data.counts, emphasis])
        if polynomials:
            columns = np.hstack([columns, emphasis[:, None] * polynomials.table])

        solutions = []
        for kernel, sums in zip(
            kernels, weighted_sums(kernels, data, states, columns, leave_out), strict=True
        ):
            shares, utility = np.empty((n_states, n_assets)), np.empty(n_states)
            curvature, rest = np.empty((n_states, n_assets, n_assets)), np.arange(n_states)
            if polynomials:
                *found, trusted = polynomials.maximise(sums[:, 2:] / sums[:, 1:2])
                shares[:, 0], utility[:], curvature[:, 0, 0] = found
                rest = rest[~trusted]
            for at in (rest[some] for some in blocks(len(rest), len(data))):
                weights = kernel.weights(data, states[at], at if leave_out else None) * emphasis
                shares[at], utility[at], curvature[at] = self._exactly(
                    weights / weights.sum(axis=1, keepdims=True),
                    at if leave_out else np.full(len(at), -1),
                )
            log_mean_psi = peak + np.log(sums[:, 1] / sums[:, 0])
            solutions.append(self._solution(shares, utility, curvature, log_mean_psi))
        return solutions

    @cached_property
    def _polynomials(self) -> UtilityPolynomials | None:
        if self._excess.shape[1] > 1 or not self._excess.min() < 0 < self._excess.max():
            return None
        centre = float(self.unconditional.shares[0, 0])
        return UtilityPolynomials(self._bill, self._excess[:, 0], self.investor, centre)

    def _exactly(self, weights: Array, left_out: NDArray[np.int64]) -> tuple[Array, Array, Array]:
        shares = np.tile(self._start, (len(weights), 1))
        utility, curvature = np.empty(len(weights)), np.empty((*shares.shape, shares.shape[1]))
        investor = self.investor
        gamma, low, high = map(
            float, (investor.risk_aversion, investor.min_share, investor.max_share)
        )
        maximise(
            weights,
            left_out,
            self._bill,
            self._excess,
            gamma,
            low,
            high,
            shares,
            utility,
            curvature,
        )
        return shares, utility, curvature

    def _solution(
        self, shares: Array, utility: Array, curvature: Array, log_mean_psi: Array | float
    ) -> Solution:
        power = 1 - self.investor.risk_aversion
        with np.errstate(invalid="ignore", divide="ignore"):
            log_value = np.log1p(power * utility) + power * math.log(self._unit) + log_mean_psi
        return Solution(shares, log_value, curvature * self._unit**power)
