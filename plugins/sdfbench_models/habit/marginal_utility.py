"""Marginal utility and the SDF as functions of (δ, γ), with the habit function held."""

import numpy as np

from sdfbench import Sample
from sdfbench.modelling import Array
from sdfbench_models.habit.first_step import HabitEstimate, dates_counted
from sdfbench_models.habit.polynomials import Polynomials


def surplus_growth(estimate: HabitEstimate, data: Sample) -> Array:
    """Return the log growth of C - X, (T,): ln(C'/C) + ln(1 - g') - ln(1 - g).

    The external habit's SDF is δ exp(-γ times this), as in equation 24.
    """
    log_growth, ratios = estimate.problem.design.series(data)
    return log_growth[1:] + np.diff(np.log1p(-estimate.habit_at(ratios).value))


class InternalUtility:
    """An internal habit's marginal utility (equation 9), divided by (C - X)^-γ:

        φ(t) = 1 - ∂X(t)/∂C(t) - (1 - g(t))^γ Σⱼ δʲ Fⱼ(t),  j = 1 to L,
        Fⱼ(t) = Eₜ[((C(t+j) - X(t+j)) / C(t))^-γ ∂X(t+j)/∂C(t)].

    It covers the T + 1 dates of `data`, from the period before its window. The expectation Fⱼ is
    estimated by a regression on the instruments, over the first step's rows. Date t takes the
    fitted value at its own instruments, so it never reads later consumption.

    If `fitting`, φ is its own mean at the dates that no row of positive weight has, so that they
    cannot bind the guard.
    """

    def __init__(self, estimate: HabitEstimate, data: Sample, *, fitting: bool = False) -> None:
        problem = estimate.problem
        self._dates = dates_counted(data) if fitting and not data.weights.all() else None
        trained, n_rows = estimate.habit, problem.n_rows
        # A constant factor in 1 - g cancels; taking it out keeps high powers finite.
        log_surplus = np.log1p(-trained.value)
        level = log_surplus.mean()
        log_consumption = np.cumsum(problem.log_growth)
        ahead = np.arange(1, problem.leads + 1)[:, None] + np.arange(n_rows)
        self._log_later = (log_consumption + log_surplus - level)[ahead] - log_consumption[:n_rows]
        self._later_slopes = np.take_along_axis(trained.slopes, ahead, axis=1)
        self._regression = problem.projection.coefficients(np.eye(n_rows)).T

        ratios = problem.design.series(data)[1]
        habit = estimate.habit_at(ratios)
        self._log_surplus = np.log1p(-habit.value) - level
        self._own = 1 - habit.value + (habit.slopes * ratios).sum(axis=0)
        self._surplus_growth = surplus_growth(estimate, data)
        instruments = problem.instruments
        self._known = np.vstack([instruments.matrix(data)[:1], instruments.matrix(data, lag=0)]).T

    def at(self, curvatures: Array) -> Polynomials:
        """Return φ at each of K values of γ."""
        gamma = curvatures[:, None]
        n_leads, n_rows = self._log_later.shape
        terms = np.empty((len(gamma), n_leads + 1, len(self._own)))
        with np.errstate(all="ignore"):
            later = np.exp(-gamma[:, None] * self._log_later) * self._later_slopes
            fitted = later.reshape(-1, n_rows) @ self._regression @ self._known
            terms[:, 0] = self._own
            terms[:, 1:] = fitted.reshape(terms[:, 1:].shape)
            terms[:, 1:] *= -np.exp(gamma * self._log_surplus)[:, None]
            if self._dates is not None:
                terms[:, :, ~self._dates] = terms[:, :, self._dates].mean(axis=2, keepdims=True)
            return Polynomials(terms, np.exp(-gamma * self._surplus_growth))

    def sdf(self, discount: float, curvature: float) -> Array:
        """Return m(t) = δ (growth of C - X)^-γ φ(t) / φ(t-1), (T,), which is equation 11."""
        polynomials = self.at(np.array([curvature]))
        return np.asarray(polynomials.sdfs(np.array([discount]), np.arange(1))[0])

    def lowest(self, discount: float, curvature: float) -> float:
        """Return the least φ of any date, over the mean of φ."""
        terms = self.at(np.array([curvature])).terms[0]
        phi = discount ** np.arange(len(terms)) @ terms
        return float(phi.min() / abs(phi.mean()))
