"""The tensor B-spline sieve for the law of motion of V/C."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sdfbench.estimation.smd import BSpline
from sdfbench.modelling import Array
from sdfbench_models.ezw.preferences import Preferences

# The compact set that F is sought in. Without such limits the first step prefers paths of V/C that
# never forget their start, and so act as dummies for single periods.
LEVELS = (0.01, 100.0)
PERSISTENCE = (-0.8, 0.99)
STEEPEST = 5.0
# Without the guard, V/C may also wander as far as consumption does, and so cancel it in the SDF.
_UNGUARDED_PERSISTENCE = 1.05


class Path(NamedTuple):
    """What a law of motion implies over T periods.

    Attributes:
        sdf: (T,).
        log_value: ln V/C, from the period before the first, (T + 1,).
    """

    sdf: Array
    log_value: Array


@dataclass(frozen=True, eq=False)
class ValueSieve:
    """The law of motion V'/C' = F(V/C, g') of equation 13, written in logs:

        ln V/C = ln v + x,  x' = f(x, ln g'),  f(0, centre) = 0.

    So v is the level at which V/C would rest if log growth stayed at its mean. f is a tensor
    B-spline (equation 9 of the paper's appendix), with n splines in each argument. It is described
    by its slopes, so that simple bounds keep it monotone and stationary. A point holds, in order:

    - the drift that gives v (see `Preferences`);
    - the first value of x;
    - n - 1 slopes of f in x, with growth at its mean;
    - for each of the n splines in x, n - 1 slopes of f in growth.

    Attributes:
        centre, spread: The mean and standard deviation of log growth. The first x is at most one
            `spread` from zero.
    """

    state: BSpline
    growth: BSpline
    centre: float
    spread: float
    monotone: bool

    @classmethod
    def spanning(cls, log_growth: Array, size: int, monotone: bool) -> ValueSieve:
        """Place the knots by the range of the training periods' log growth."""
        low, high = float(log_growth.min()), float(log_growth.max())
        order, reach = min(size, 3), high - low
        if not monotone:
            reach += 2 * float(np.ptp(np.cumsum(log_growth - log_growth.mean())))
        state, growth = BSpline(-reach, reach, size, order), BSpline(low, high, size, order)
        return cls(state, growth, float(log_growth.mean()), float(log_growth.std()), monotone)

    @property
    def n_parameters(self) -> int:
        return 1 + self.state.size * self.growth.size

    @property
    def roles(self) -> list[str]:
        """What each entry of a point describes."""
        size = self.state.size
        slopes = ["persistence"] * (size - 1) + ["response to growth"] * (size * (size - 1))
        return ["level", "starting value", *slopes]

    def point(self, drift: float, persistence: float, response: float) -> Array:
        """Return the linear law x' = persistence x + response (ln g' - centre), from x = 0."""
        point = np.full(self.n_parameters, float(response))
        point[:2], point[2 : self.state.size + 1] = (drift, 0), persistence
        return point

    def bounds(self, preferences: Preferences) -> tuple[Array, Array]:
        """Return the box that holds a point."""
        least, most = (preferences.drift(math.log(level)) for level in LEVELS)
        lower = self.point(least, PERSISTENCE[0], 0 if self.monotone else -STEEPEST)
        persistence = PERSISTENCE[1] if self.monotone else _UNGUARDED_PERSISTENCE
        upper = self.point(most, persistence, STEEPEST)
        lower[1], upper[1] = -self.spread, self.spread
        return lower, upper

    def growth_terms(self, log_growth: Array) -> Array:
        """Return what multiplies each slope in growth, (size - 1, T)."""
        spline = self.growth
        return spline.from_slopes.T @ (spline.basis(log_growth) - spline.basis(self.centre)).T

    @cached_property
    def pieces(self) -> Array:
        """The 2n - 1 functions of x that f is made of, as polynomials between the knots.

        The first n - 1 multiply the slopes in x. The other n are the splines in x themselves,
        which multiply the terms in growth.
        """
        spline = self.state
        by_slope = spline.from_slopes.T @ spline.pieces
        by_slope[:, :, 0] -= spline.basis(0.0) @ spline.from_slopes
        return np.ascontiguousarray(np.concatenate([by_slope, spline.pieces], axis=1))

    def law(self, point: Array, states: Array, log_growth: float) -> Array:
        """Return f at each of the `states` x, for one value of log growth."""
        size, state = self.state.size, self.state
        basis = state.basis(states)
        own = (basis - state.basis(0.0)) @ state.from_slopes @ point[2 : size + 1]
        terms = self.growth_terms(np.array([log_growth]))[:, 0]
        return np.asarray(own + basis @ point[size + 1 :].reshape(size, -1) @ terms)

    def path(self, point: Array, preferences: Preferences, log_growth: Array) -> Path:
        """Run the recursion over the (T,) `log_growth`."""
        from sdfbench_models.ezw.recursion import run_recursion

        states, out = np.empty(len(log_growth) + 1), np.empty((1 + len(point), len(log_growth)))
        terms, reach = self.growth_terms(log_growth), self.state.high
        tastes = (
            float(preferences.discount),
            float(preferences.risk_aversion),
            float(preferences.rho),
        )
        run_recursion(point, tastes, log_growth, terms, self.pieces, reach, states, out)
        return Path(out[0].copy(), preferences.log_level(point[0]) + states)
