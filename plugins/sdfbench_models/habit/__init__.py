"""Habit models in which the habit is an unknown function (Chen and Ludvigson 2004).

Importing this package imports neither numba nor scipy. `inference` holds the standard errors and
tests, which take the result of a model's `first_step`.
"""

from sdfbench_models.habit.models import ExternalHabit, InternalHabit

__all__ = ["ExternalHabit", "InternalHabit"]
