"""Solve the conditional Euler equations in many states at once."""

import copy
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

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
# Where ln ψ has a wider range than this, a tiny weight on a large ψ can matter.
_EVEN_LOG_PSI = 5.0


@dataclass(frozen=True, eq=False)
class Solution:
    """The best portfolio in S states.

    Attributes:
        shares: α, (S, N).
        log_value: ln E_w[ψ Rp^(1-γ)], (S,).
    """

    shares: Array
    log_value: Array


class Solver:
    """One investor's problem on one sample.

    Attributes:
        unconditional: The solution under equal weights (equation 12), as one state.

    Raises:
        NoBestPortfolio: An asset or a mix of assets never loses, or the bounds force ruin.
    """

    def __init__(self, data: Observations, investor: Investor) -> None:
        require_risk(data, investor)
        self.data, self.investor = data, investor
        # In units of the mean bill, marginal utility is near one whatever γ and the span.
        self._unit = float(data.bill.mean())
        self._bill, self._excess = data.bill / self._unit, data.excess / self._unit
        self._start = investor.safest(len(data.assets))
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

    def with_states(self, states: Array) -> Self:
        """Return the problem with the same returns in other states, (T, K), at no new cost."""
        other = copy.copy(self)
        other.data = replace(self.data, states=states, end_states=None)
        other._polynomials = self._polynomials
        return other

    def at(
        self,
        kernel: Kernel,
        states: Array,
        log_psi: Array | None = None,
        guess: Array | None = None,
    ) -> Solution:
        """Solve Σ_t w_t ψ_t (Rf + α'Re)^-γ Re = 0 (equations 11 and 14) in the (S, K) `states`.

        `log_psi`, (T,), is ln ψ at the end of each return. By default ψ = 1: no decision follows.
        `guess`, (S, N), holds shares that an earlier call found, from which the search may start.
        """
        solution = self._solve([kernel], states, log_psi, False, guess)[0]
        if np.isnan(solution.shares).any():
            raise EstimationError(
                "The search for the best portfolio did not converge in every state. Bound the "
                "shares, or use a wider bandwidth."
            )
        return solution

    def leaving_out(self, kernels: Sequence[Kernel]) -> list[Solution]:
        """Solve in each observed state without the return that followed it, once for each kernel.

        The kernels may differ in λ only. Shares are NaN where the other returns leave no best
        portfolio.
        """
        return self._solve(kernels, self.data.states, None, leave_out=True)

    def _solve(
        self,
        kernels: Sequence[Kernel],
        states: Array,
        log_psi: Array | None,
        leave_out: bool,
        guess: Array | None = None,
    ) -> list[Solution]:
        data, n_states, n_assets = self.data, len(states), len(self.data.assets)
        peak = 0.0 if log_psi is None else float(log_psi.max())
        emphasis = data.counts if log_psi is None else data.counts * np.exp(log_psi - peak)
        polynomials = self._polynomials if n_states >= _STATES_WORTH_A_TABLE else None
        columns = np.column_stack([data.counts, emphasis])
        if polynomials:
            columns = np.hstack([columns, emphasis[:, None] * polynomials.table])

        uneven = log_psi is not None and peak - log_psi.min() > _EVEN_LOG_PSI
        all_sums = weighted_sums(kernels, data, states, columns, leave_out, uneven)
        solutions = []
        for kernel, sums in zip(kernels, all_sums, strict=True):
            shares, utility = np.empty((n_states, n_assets)), np.empty(n_states)
            rest = np.arange(n_states)
            if polynomials:
                shares[:, 0], utility, trusted = polynomials.maximise(sums[2:])
                utility /= sums[1]
                rest = rest[~trusted]
            for at in (rest[some] for some in blocks(len(rest), len(data))):
                weights = kernel.weights(data, states[at], at if leave_out else None) * emphasis
                shares[at], utility[at] = self._exactly(
                    weights / weights.sum(axis=1, keepdims=True),
                    at if leave_out else np.full(len(at), -1),
                    None if guess is None else guess[at],
                )
            log_mean_psi = peak + np.log(sums[1] / sums[0])
            solutions.append(self._solution(shares, utility, log_mean_psi))
        return solutions

    @cached_property
    def _polynomials(self) -> UtilityPolynomials | None:
        if self._excess.shape[1] > 1 or not self._excess.min() < 0 < self._excess.max():
            return None
        centre = float(self.unconditional.shares[0, 0])
        return UtilityPolynomials(self._bill, self._excess[:, 0], self.investor, centre)

    def _exactly(
        self, weights: Array, left_out: NDArray[np.int64], guess: Array | None = None
    ) -> tuple[Array, Array]:
        shares = np.tile(self._start, (len(weights), 1)) if guess is None else guess.copy()
        utility, investor = np.empty(len(weights)), self.investor
        gamma, (low, high) = float(investor.risk_aversion), investor.bounds
        cap = float(investor.max_exposure)
        maximise(
            weights, left_out, self._bill, self._excess, gamma, (low, high, cap), shares, utility
        )
        return shares, utility

    def _solution(self, shares: Array, utility: Array, log_mean_psi: Array | float) -> Solution:
        power = 1 - self.investor.risk_aversion
        with np.errstate(invalid="ignore", divide="ignore"):
            log_value = np.log1p(power * utility) + power * math.log(self._unit) + log_mean_psi
        return Solution(shares, log_value)
