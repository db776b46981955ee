"""Portfolio and consumption decisions at any horizon, and their standard errors."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sdfbench.arrays import Array
from sdfbench.estimation.kernel.problem import Investor, Observations
from sdfbench.estimation.kernel.solver import Solver
from sdfbench.estimation.kernel.weights import Kernel
from sdfbench.stats.variance import default_lags, long_run_variance

_NEAR_RUIN = 0.1


@dataclass(frozen=True, eq=False)
class Decisions:
    """The choices in S states, with some number of decisions left.

    Attributes:
        shares: α, (S, N).
        consumption: c, (S,), the part of wealth consumed.
        log_psi: ln ψ at the end of each return, (T,), on which they rest.
    """

    shares: Array
    consumption: Array
    log_psi: Array


def by_horizon(
    solver: Solver, kernel: Kernel, states: Array, end_states: Array
) -> Iterator[Decisions]:
    """Yield the decisions in the (S, K) `states` with one decision left, then two, and so on.

    `end_states`, (T, K), holds the state at the end of each return. The recursion is
    c = 1 / (1 + (β E_w[ψ Rp^(1-γ)])^(1/γ)) and ψ = c^-γ, from ψ = 1.
    """
    investor, log_psi = solver.investor, np.zeros(len(solver.data))
    while True:
        found = solver.at(kernel, states, log_psi)
        yield Decisions(found.shares, np.exp(log_consumption(investor, found.log_value)), log_psi)
        later = solver.at(kernel, end_states, log_psi).log_value
        log_psi = -investor.risk_aversion * log_consumption(investor, later)


def log_consumption(investor: Investor, log_value: Array) -> Array:
    """Return ln c, given ln E_w[ψ Rp^(1-γ)]."""
    saved = (math.log(investor.discount) + log_value) / investor.risk_aversion
    return np.asarray(-np.logaddexp(0, saved))


def unconditional_consumption(solver: Solver, decisions_left: int) -> float:
    """Return c under equal weights, where ψ is one number and the shares never change."""
    log_c = np.zeros(1)
    for _ in range(decisions_left):
        log_value = solver.unconditional.log_value - solver.investor.risk_aversion * log_c
        log_c = log_consumption(solver.investor, log_value)
    return float(np.exp(log_c[0]))


def newey_west_lags(data: Observations) -> int:
    """Bartlett's weights fall to zero, so they must reach well past the overlap."""
    return default_lags(len(data)) + 2 * (data.span - 1)


def share_covariance(
    solver: Solver, kernel: Kernel, state: Array, shares: Array, log_psi: Array | None = None
) -> Array:
    """Return the (N, N) sandwich covariance of the `shares` in one `state`, taking ψ as known.

    The rows and columns of a share that is on a bound are NaN. So is everything if the sample's
    worst return nearly ruins the portfolio: that one return then sets the shares.
    """
    data, investor = solver.data, solver.investor
    weights = kernel.weights(data, state[None])[0]
    if log_psi is not None:
        weights *= np.exp(log_psi - log_psi.max())
    free = (investor.min_share < shares) & (shares < investor.max_share)
    gross = data.portfolio_returns(shares)
    free &= (gross / data.bill).min() > _NEAR_RUIN
    excess = data.excess[:, free]
    marginal = weights * data.counts * (gross / data.bill.mean()) ** -investor.risk_aversion
    slope = investor.risk_aversion * (excess.T * marginal / gross) @ excess
    influence = np.linalg.solve(slope, excess.T * marginal).T
    covariance = np.full((len(shares), len(shares)), np.nan)
    covariance[np.ix_(free, free)] = len(data) * long_run_variance(influence, newey_west_lags(data))
    return covariance
