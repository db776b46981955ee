"""The two habit models, and their options."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import replace
from typing import TYPE_CHECKING, ClassVar

from sdfbench import Fit, Option, Recovery, Sample
from sdfbench.estimation.smd import BASES
from sdfbench_models.columns import ConsumptionModel, scaling_option
from sdfbench_models.habit.design import Design

if TYPE_CHECKING:
    from sdfbench_models.habit.first_step import HabitEstimate

# A steeper habit with less curvature gives nearly the same SDF.
_TRADED_OFF = ("discount", "curvature")


class _Habit(ConsumptionModel):
    """Utility is a power of C - X, with X(t) = C(t) g(C(t-1)/C(t), ..., C(t-L)/C(t))."""

    citation = "Chen and Ludvigson (2004)"
    _internal: ClassVar[bool]

    lags = Option(3, "How many lags of consumption form the habit.", minimum=1, maximum=12)
    units = Option(3, "The number of hidden units in the habit's network.", minimum=1, maximum=12)
    instruments = Option("auto", "The basis of the first step's instruments.", choices=BASES)
    guarded = Option(True, "False drops every guard and follows the paper to the letter.")
    monotone = Option(True, "If guarded, keep the habit from falling as past consumption rises.")
    scaling = scaling_option()

    def fit(self, sample: Sample) -> Fit:
        return self.second_step(self.first_step(sample), sample)

    def first_step(self, sample: Sample) -> HabitEstimate:
        """Estimate g, the discount factor and the curvature by sieve minimum distance."""
        from sdfbench_models.habit.first_step import estimate_habit

        design = Design(
            internal=self._internal,
            lags=self.lags,
            units=self.units,
            instruments=self.instruments,
            guarded=self.guarded,
            monotone=self.monotone,
            consumption=self.consumption,
            scaling=self.scaling,
        )
        return estimate_habit(design, self.timed(sample))

    def second_step(self, estimate: HabitEstimate, sample: Sample) -> Fit:
        """Hold g, and minimise the distance on `sample`, whose assets may be other ones."""
        fit = self._minimise_distance(estimate, self.timed(sample))
        return replace(fit, sdf=lambda data: fit.sdf(self.timed(data)))

    @abstractmethod
    def _minimise_distance(self, estimate: HabitEstimate, sample: Sample) -> Fit:
        """Do the second step on a sample whose consumption is already dated."""


class InternalHabit(_Habit):
    """Habit in one's own past consumption, of a form estimated by sieve minimum distance."""

    name = "internal-habit"
    display_name = "Internal habit"
    recovery = Recovery("internal-habit", unidentified=_TRADED_OFF)
    _internal = True
    floor = Option(
        0.5,
        "If guarded, the share of its mean above which fitted marginal utility must stay.",
        minimum=0,
        maximum=0.95,
    )

    def _minimise_distance(self, estimate: HabitEstimate, sample: Sample) -> Fit:
        from sdfbench_models.habit.second_step import fit_internal

        return fit_internal(estimate, sample, self.floor if self.guarded else None)


class ExternalHabit(_Habit):
    """Habit in everyone's past consumption, of a form estimated by sieve minimum distance."""

    name = "external-habit"
    display_name = "External habit"
    recovery = Recovery("external-habit", unidentified=_TRADED_OFF)
    _internal = False

    def _minimise_distance(self, estimate: HabitEstimate, sample: Sample) -> Fit:
        from sdfbench_models.habit.second_step import fit_external

        return fit_external(estimate, sample)
