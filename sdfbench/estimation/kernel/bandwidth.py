"""Choose the bandwidth by leave-one-out cross-validation."""

import numpy as np

from sdfbench.arrays import Array
from sdfbench.errors import EstimationError
from sdfbench.estimation.kernel.solver import Solver
from sdfbench.estimation.kernel.weights import Kernel

CANDIDATES = tuple(2 ** (k / 2) for k in range(-3, 8))


def held_out_utility(solver: Solver) -> Array:
    """Return, for each candidate λ, the mean utility of returns under rules that omit them.

    To second order this is a constant less the rule's squared error, weighted by the curvature of
    utility. It is minus infinity if a held-out return brings ruin.
    """
    data = solver.data
    unit = Kernel.scaled_to(data, 1.0).unit
    solutions = solver.leaving_out([Kernel(bandwidth, unit) for bandwidth in CANDIDATES])
    returns = np.array([data.portfolio_returns(solution.shares) for solution in solutions])
    utility = solver.investor.utility(returns / data.bill.mean())
    return np.asarray(utility @ data.counts / data.counts.sum())


def choose_kernel(solver: Solver, bandwidth: float | None = None) -> Kernel:
    """Return the kernel with this λ, or with the cross-validated one. Returns must not overlap."""
    if bandwidth is None:
        scores = held_out_utility(solver)
        if not np.isfinite(scores).any():
            raise EstimationError(
                "At every bandwidth, some return ruins the rule that was estimated without it. "
                "Raise risk aversion, bound the shares, or give the bandwidth."
            )
        bandwidth = CANDIDATES[int(scores.argmax())]
    return Kernel.scaled_to(solver.data, bandwidth)
