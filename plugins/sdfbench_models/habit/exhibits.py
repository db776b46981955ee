"""The tables and charts of a fitted habit model."""

from dataclasses import replace

import numpy as np

from sdfbench import EstimationError, NotApplicable
from sdfbench.exhibits import Chart, Exhibit, Table, Trace, trace
from sdfbench.modelling import Array, Effort
from sdfbench_models.habit.first_step import HabitEstimate
from sdfbench_models.habit.inference import (
    LinearityTest,
    linearity_test,
    nested_test,
    standard_errors,
)

_LEVEL = (
    "Returns do not identify the habit's level: multiplying C - X by a constant leaves "
    "preferences unchanged."
)
_QUARTILES = {"lower quartile": 0.25, "median": 0.5, "upper quartile": 0.75}
# The profile is drawn up to this many times its least distance.
_HIGHEST_DRAWN = 3


def habit_exhibits(
    estimate: HabitEstimate, profile: tuple[Array, Array], effort: Effort
) -> list[Exhibit]:
    """Describe the first step, and the second step's `profile` of HJ in the curvature."""
    nested = _nested_table(estimate)
    effort.progress(0.05)
    linearity = linearity_test(
        estimate, replace(effort, progress=lambda share: effort.progress(0.05 + 0.95 * share))
    )
    effort.progress(1.0)
    return [
        _estimates_table(estimate, linearity),
        _habit_table(estimate),
        _linearity_table(linearity),
        nested,
        *_time_charts(estimate),
        _shape_chart(estimate),
        _profile_chart(*profile),
    ]


def _profile_chart(curvatures: Array, distances: Array) -> Chart:
    """Draw the distances near the least. Those of extreme curvatures would flatten them."""
    top = _HIGHEST_DRAWN * np.nanmin(distances)
    note = (
        "The habit function is held, and the discount factor is the best for each curvature among "
        "those admitted."
    )
    if (distances > top).any():
        note += f" Distances above {top:.2f} are not drawn; they reach {np.nanmax(distances):.3g}."
    best = int(np.nanargmin(distances))
    traces = [
        trace("distance", curvatures, np.where(distances <= top, distances, np.nan)),
        trace("least on this grid", [curvatures[best]], [distances[best]], "points"),
    ]
    return Chart(
        "Distance against curvature", "Curvature", "HJ distance", traces, note, logarithmic=["x"]
    )


def _estimates_table(estimate: HabitEstimate, linearity: LinearityTest) -> Table:
    problem, errors = estimate.problem, standard_errors(estimate)
    intervals = linearity.draws.intervals
    return Table(
        "First step: sieve minimum distance",
        ["parameter", "estimate", "standard error", "bootstrap 2.5%", "bootstrap 97.5%"],
        [
            ["discount", estimate.discount, errors.discount, *intervals[0]],
            ["curvature", estimate.curvature, errors.curvature, *intervals[1]],
        ],
        f"The criterion is {estimate.criterion:.4g}, on {problem.n_rows} periods and "
        f"{len(problem.projection.operator)} instruments; {estimate.solution.agreeing.sum()} of "
        f"{len(estimate.solution.criteria)} starts reached it. Standard errors allow for the "
        f"estimated habit and use {errors.lags} Newey-West lags. The SDF that is scored keeps "
        "this habit, and chooses both parameters anew to minimise HJ.",
        units="The discount factor is for one period, and the curvature has no units.",
    )


def _habit_table(estimate: HabitEstimate) -> Table:
    habit = estimate.habit
    g, slopes = habit.value[1:], habit.slopes[:, 1:]
    series = {"X/C": g, "dX/dC(t)": g - (slopes * estimate.problem.ratios[:, 1:]).sum(axis=0)}
    series |= {f"dX/dC(t-{lag})": slope for lag, slope in enumerate(slopes, start=1)}
    series["C d2X/dC(t-1)2"] = estimate.second_derivatives[0]
    surplus = 1 - g
    return Table(
        "The habit and its derivatives",
        ["series", "mean", "minimum", "maximum", "mean over 1 - X/C"],
        [
            [name, x.mean(), x.min(), x.max(), (x / surplus).mean() if "(t-" in name else None]
            for name, x in series.items()
        ],
        f"{_LEVEL} Only the last column is free of that constant.",
        units="X is the habit and C consumption; their ratios and derivatives have no units.",
    )


def _linearity_table(test: LinearityTest) -> Table:
    method = (
        "Each draw re-estimates the first step on circular blocks of periods. A draw that failed "
        "is not in the intervals, and counts for linearity in the p-value."
        if test.draws.count
        else "The test needs bootstrap draws, and none were asked for."
    )
    return Table(
        "Is the habit linear?",
        ["mean second derivative", "2.5%", "97.5%", "p-value", "draws", "failed"],
        [
            [
                test.mean,
                *test.draws.intervals[2],
                test.p_value,
                test.draws.count,
                test.draws.failures,
            ]
        ],
        f"A linear habit's mean second derivative in last period's consumption is zero. {method}",
        units="The derivative is multiplied by consumption, and so has no units.",
    )


def _nested_table(estimate: HabitEstimate) -> Table:
    title, columns = "Internal or external?", ["habit", "share", "standard error", "p-value"]
    columns.append("criterion x 1000")
    try:
        test = nested_test(estimate)
    except (EstimationError, NotApplicable) as reason:
        return Table(title, columns, [], f"The nested model could not be estimated. {reason}")
    return Table(
        title,
        columns,
        [
            ["estimated", test.share, test.standard_error, None, 1000 * test.criterion],
            ["external", 0.0, None, test.p_external, 1000 * test.external_criterion],
            ["internal", 1.0, None, test.p_internal, 1000 * test.internal_criterion],
        ],
        "The share weighs the habit's own effect in marginal utility. The p-values are Wald tests "
        "of each row's share, and are left out if the estimate is on a bound. A share other than "
        "0 or 1 depends on the habit's level, which is a normalisation. The error is only a "
        "guide, as it depends on which of the network's directions count as free; a high p-value "
        "supports neither habit."
        + ("" if test.converged else " A search was still improving when it was stopped."),
        units="A share runs from 0, for an external habit, to 1, for an internal one.",
    )


def _time_charts(estimate: HabitEstimate) -> list[Chart]:
    periods, habit = estimate.problem.sample.periods, estimate.habit

    def by_lag(rows: Array) -> list[Trace]:
        return [trace(f"lag {lag}", periods, row) for lag, row in enumerate(rows, start=1)]

    return [
        Chart(
            "Habit over consumption",
            "Year",
            "X/C",
            [trace("", periods, habit.value[1:])],
            f"{_LEVEL} Read the movements, not the level.",
        ),
        Chart(
            "First derivatives of the habit",
            "Year",
            "dX(t) / dC(t - lag)",
            by_lag(habit.slopes[:, 1:]),
            "Positive values mean that past consumption raises the habit.",
        ),
        Chart(
            "Second derivatives of the habit",
            "Year",
            "C(t) d²X(t) / dC(t - lag)²",
            by_lag(estimate.second_derivatives),
            "A linear habit has zero throughout.",
        ),
    ]


def _shape_chart(estimate: HabitEstimate) -> Chart:
    ratios = estimate.problem.ratios
    first = np.linspace(ratios[0].min(), ratios[0].max(), 60)
    traces = []
    for name, level in _QUARTILES.items() if len(ratios) > 1 else [("", 0.5)]:
        points = np.repeat(np.quantile(ratios, level, axis=1)[:, None], len(first), axis=1)
        points[0] = first
        traces.append(trace(name, first, estimate.habit_at(points).value))
    return Chart(
        "Habit against last period's consumption",
        "C(t-1) / C(t)",
        "X/C",
        traces,
        "Any earlier consumption, relative to today's, is held at its quartiles.",
    )
