"""Step one: the law of motion of V/C that best meets the conditional Euler equations."""

import numpy as np
from numpy.typing import ArrayLike

from sdfbench import Sample
from sdfbench.estimation.smd import Projection, Solution, least_squares
from sdfbench.modelling import Array
from sdfbench_models.ezw.preferences import Preferences
from sdfbench_models.ezw.sieve import ValueSieve

_TOLERANCE = 1e-6
# The weight of the bill's mean pricing error among the moments, which leaves it under 0.0002.
_BILL_WEIGHT = 100.0


class FirstStep:
    """Step one on one sample. For given preferences it solves equation 23:

        min over F of Σᵢ E[(projection of m Rᵢ - 1 on the instruments)²].

    Given the gross return on a `bill`, it also imposes E[m bill] = 1, as one more moment of great
    weight. An instance reuses its buffers, so give each thread its own.
    """

    def __init__(
        self,
        sieve: ValueSieve,
        log_growth: Array,
        sample: Sample,
        projection: Projection,
        bill: Array | None = None,
    ) -> None:
        from sdfbench_models.ezw.recursion import run_recursion

        self.sieve, self.log_growth = sieve, log_growth
        self._recursion = run_recursion
        self._map, self._target = projection.euler_map(sample.returns)
        if bill is not None:
            prices = _BILL_WEIGHT * bill * sample.weights / sample.weights.sum()
            self._map = np.vstack([self._map, prices])
            self._target = np.append(self._target, _BILL_WEIGHT)
        # BLAS multiplies faster by a multiple of four rows, even if some of them are zero.
        self._out = np.zeros((4 * (sieve.n_parameters // 4 + 1), len(log_growth)))
        terms, states = sieve.growth_terms(log_growth), np.empty(len(log_growth) + 1)
        self._arguments = (log_growth, terms, sieve.pieces, sieve.state.high, states, self._out)

    def sdf(self, point: Array, preferences: Preferences) -> Array:
        self._run(point, preferences)
        return np.array(self._out[0])

    def moments(self, point: Array, preferences: Preferences) -> tuple[Array, Array]:
        """Return the projected Euler residuals and their Jacobian in `point`."""
        self._run(point, preferences)
        projected = np.dot(self._map, self._out.T)
        return projected[:, 0] - self._target, projected[:, 1 : 1 + len(point)]

    def _run(self, point: Array, preferences: Preferences) -> None:
        discount, risk_aversion, rho = preferences
        self._recursion(point, (discount, risk_aversion, rho), *self._arguments)

    def draw_starts(self, preferences: Preferences, count: int, rng: np.random.Generator) -> Array:
        """Return random points, (count, k), each with the drift that gives the SDF a mean of one.

        Half are linear laws of motion. The others are spread over the box, with many slopes in
        growth at zero, as they are at most minima. If F may fall with growth, the first is the law
        under which V/C cancels consumption.
        """
        lower, upper = self.sieve.bounds(preferences)
        gap, size = preferences.risk_aversion - preferences.rho, self.sieve.state.size
        starts = np.zeros((count, len(lower)))
        starts[:, 1:] = rng.uniform(lower[1:], upper[1:], (count, len(lower) - 1))
        responses = starts[:, size + 1 :]
        starts[::2, 2 : size + 1] = starts[::2, 2:3]
        responses[::2] = responses[::2, :1] / 4
        responses[1::2] *= rng.random(responses[1::2].shape) < 0.4
        if not self.sieve.monotone:
            starts[0] = self.sieve.point(0.0, persistence=1.0, response=-1.0)
        with np.errstate(all="ignore"):
            for start in starts:
                shift = np.log(self.sdf(start, preferences).mean()) / gap
                start[0] = -shift if np.isfinite(shift) else 0.0
        return np.asarray(starts.clip(lower, upper))

    def solve(self, preferences: Preferences, starts: ArrayLike) -> Solution:
        with np.errstate(all="ignore"):
            return least_squares(
                lambda point: self.moments(point, preferences),
                starts,
                *self.sieve.bounds(preferences),
                tolerance=_TOLERANCE,
            )
