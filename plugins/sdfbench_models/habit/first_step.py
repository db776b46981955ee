"""Estimate the habit function, with the discount factor and curvature, by sieve minimum distance.

Multiplying C - X by a constant leaves preferences as they are, so returns say nothing of the
habit's level. The network's constant α₀ only rescales C - X in this way, so it is held at zero.
The exception is the unguarded internal habit. Its criterion shrinks with C - X, so a search can
drive it to zero by raising α₀.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sdfbench import EstimationError, NotApplicable, Sample
from sdfbench.estimation.smd import Instruments, Projection, Solution, least_squares
from sdfbench.estimation.smd.network import LogisticNetwork, NetworkValues
from sdfbench.modelling import Array, derive_seed
from sdfbench_models.habit.design import BOUNDS, Design
from sdfbench_models.habit.euler import (
    CURVATURE,
    DISCOUNT,
    INTERNAL_SHARE,
    NETWORK,
    combined,
    euler_terms,
)

STARTS = 48
# Every start gets a short search, and only the best few a long one.
_SHORT_SEARCH, _LONG_SEARCH, _FINALISTS = 60, 1500, 5
_START_DISCOUNT = 0.99
_START_CURVATURES = (0.2, 5.0)
_START_TOTAL_HEIGHT = 0.85


def dates_counted(sample: Sample) -> NDArray[np.bool_]:
    """Mark, among the T + 1 dates, those that start or end a row of positive weight."""
    return np.asarray(np.append(sample.weights, 0) + np.append(0, sample.weights) > 0)


class HabitProblem:
    """The first step's least-squares problem in (δ, γ, β, the network's coefficients).

    β is held at 1 or 0 by its bounds. An internal habit's residual needs L later periods, so
    the window's last L rows are left out.

    Attributes:
        n_rows: How many rows have a residual.
        lower, upper: The bounds of the parameters.
    """

    def __init__(self, design: Design, sample: Sample) -> None:
        if sample.excess:
            raise NotApplicable(
                "Its first step needs gross returns: excess returns are priced exactly by a "
                "discount factor of zero. Add the risk-free rate to them."
            )
        self.design, self.sample = design, sample
        self.log_growth, self.ratios = design.series(sample)
        self.instruments = Instruments.for_sample(
            sample, design.consumption, scaling=design.scaling, basis=design.instruments
        )
        self.leads = design.lags * design.internal
        self.n_rows = len(sample) - self.leads
        self.network = LogisticNetwork.spanning(
            self.ratios.T[dates_counted(sample)],
            design.units,
            increasing=design.guarded and design.monotone,
        )
        self._habit = self.network.on(self.ratios.T)
        lower, upper = self.network.bounds
        if design.guarded or not design.internal:
            upper[0] = 0
        held = (float(design.internal),) * 2
        preferences = np.array([BOUNDS["discount"], BOUNDS["curvature"], held])
        self.lower = np.append(preferences[:, 0], lower)
        self.upper = np.append(preferences[:, 1], upper)

        weights = sample.weights[: max(self.n_rows, 0)]
        n_free = int((self.lower < self.upper).sum())
        if np.count_nonzero(weights) <= n_free:
            raise NotApplicable(
                f"Its first step has {n_free} parameters and {np.count_nonzero(weights)} periods "
                "to fit them on. Use a longer window, or fewer lags or units."
            )
        self.shares = weights / weights.sum()
        self.projection = Projection(self.instruments.matrix(sample)[: self.n_rows], weights)
        self._map = self.projection.euler_map(sample.returns[: self.n_rows])[0]
        if len(self._map) < n_free:
            raise NotApplicable(
                f"Its first step has {n_free} parameters, which {len(self._map)} moments "
                "cannot identify. Use more assets or instruments, or fewer lags or units."
            )

    def __call__(self, point: Array) -> tuple[Array, Array]:
        """Return the moments and their Jacobian. Their squares sum to the criterion (equation 15):

            Σᵢ E[(projection of asset i's residual on the instruments)²].

        The guard divides an internal habit's residuals by the mean of φ, so that a smaller
        marginal utility does not by itself lower the criterion.
        """
        a, b = self.terms(point)
        means = np.dot(b, self.shares) if self.design.guarded and self.leads else np.empty(0)
        costs = np.dot(self.projection.operator, b.T)
        return combined(np.dot(self._map, a.T), costs, means)

    def terms(self, point: Array) -> tuple[Array, Array]:
        """Return `euler_terms` at a parameter vector."""
        g, slopes, d_g, d_slopes = self._habit(point[NETWORK:])
        habit = (g, slopes, d_g, d_slopes)
        return euler_terms(point[:NETWORK], self.log_growth, self.ratios, habit, self.leads)

    def residuals(self, point: Array) -> Array:
        """Return the Euler residuals as the criterion weighs them, (rows, N)."""
        a, b = (term[0] for term in self.terms(point))
        scale = b @ self.shares if self.design.guarded else 1.0
        return np.asarray((a[:, None] * self.sample.returns[: self.n_rows] - b[:, None]) / scale)

    def starts(self, count: int = STARTS) -> Array:
        """Draw starting points from the sample's seed.

        The units start equally high, with weights near the box's corners, where minima tend to be.
        """
        rng = np.random.default_rng(derive_seed(self.sample.seed, "habit starts"))
        points = self.lower + (self.upper - self.lower) * rng.beta(
            0.2, 0.2, (count, len(self.lower))
        )
        least, most = np.log(_START_CURVATURES)
        points[:, DISCOUNT] = _START_DISCOUNT
        points[:, CURVATURE] = np.exp(rng.uniform(least, most, count))
        units = self.design.units
        height = _START_TOTAL_HEIGHT / units
        points[:, NETWORK + 1 : NETWORK + 1 + units] = height / (1 - height * np.arange(units))
        return np.asarray(points)

    def solve(self, starts: Array, share_bounds: tuple[float, float] | None = None) -> Solution:
        """Search from each start. `share_bounds` frees β, or holds it elsewhere."""
        lower, upper = self.lower.copy(), self.upper.copy()
        if share_bounds:
            lower[INTERNAL_SHARE], upper[INTERNAL_SHARE] = share_bounds
        with np.errstate(all="ignore"):
            try:
                short = least_squares(self, starts, lower, upper, max_evaluations=_SHORT_SEARCH)
            except EstimationError:
                raise EstimationError(
                    "The first step found no start at which marginal utility is finite and "
                    f"positive on average. Look for outliers in {self.design.consumption}."
                ) from None
            best = np.argsort(short.criteria)[:_FINALISTS]
            long = least_squares(
                self, short.points[best], lower, upper, max_evaluations=_LONG_SEARCH
            )
        points, criteria, finished = (
            short.points.copy(),
            short.criteria.copy(),
            short.finished.copy(),
        )
        points[best], criteria[best], finished[best] = long.points, long.criteria, long.finished
        return Solution(points, criteria, finished, short.evaluations + long.evaluations)


@dataclass(frozen=True, eq=False)
class HabitEstimate:
    """The first step's result. `solution` tells where every start ended."""

    problem: HabitProblem
    solution: Solution

    @property
    def discount(self) -> float:
        return float(self.solution.point[DISCOUNT])

    @property
    def curvature(self) -> float:
        return float(self.solution.point[CURVATURE])

    @property
    def criterion(self) -> float:
        return self.solution.criterion

    @property
    def n_coefficients(self) -> int:
        """How many of the network's coefficients were estimated."""
        return int((self.problem.lower < self.problem.upper)[NETWORK:].sum())

    @property
    def habit(self) -> NetworkValues:
        """g = X/C and its slopes ∂X(t)/∂C(t - l) over the window, and the period before it."""
        return self.habit_at(self.problem.ratios)

    @property
    def second_derivatives(self) -> Array:
        """∂²g/∂xₗ² = C(t) ∂²X(t)/∂C(t - l)² over the window, (L, T)."""
        problem = self.problem
        return problem.network.second_derivatives(
            self.solution.point[NETWORK:], problem.ratios[:, 1:].T
        )

    def habit_at(self, ratios: Array) -> NetworkValues:
        """Evaluate the habit function at (L, n) ratios of past to current consumption."""
        return self.problem.network.evaluate(self.solution.point[NETWORK:], ratios.T)


def estimate_habit(design: Design, sample: Sample) -> HabitEstimate:
    """Minimise the criterion from random starts, counting each row `sample.weights` times."""
    problem = HabitProblem(design, sample)
    return HabitEstimate(problem, problem.solve(problem.starts()))
