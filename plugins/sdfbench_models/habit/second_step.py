"""Hold the habit function, choose the discount factor and curvature by HJ, and report."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from sdfbench import EstimationError, Fit, Sample
from sdfbench.estimation.smd import start_warnings
from sdfbench.modelling import (
    Array,
    DoNotRank,
    OnBound,
    bound_reached,
    count_free_parameters,
    estimate_warnings,
    fit_parametric,
)
from sdfbench_models.habit.design import BOUNDS
from sdfbench_models.habit.exhibits import habit_exhibits
from sdfbench_models.habit.first_step import HabitEstimate
from sdfbench_models.habit.inference import standard_errors
from sdfbench_models.habit.marginal_utility import InternalUtility, surplus_growth
from sdfbench_models.habit.search import PreferenceSearch

_ON_EDGE = 1e-5
# A lower floor lets marginal utility, and with it the SDF, change fourfold from its mean.
_SAFE_FLOOR = 0.25
_POLES = "can lower the distance with poles of the SDF"
# The curvature is weakly identified if values this many times apart give nearly the same HJ.
_WIDE_RANGE, _SAME_DISTANCE = 4.0, 0.005


def fit_external(estimate: HabitEstimate, sample: Sample) -> Fit:
    """Fit m = δ (growth of C - X)^-γ."""
    fitted_growth = surplus_growth(estimate, sample)

    def sdf(params: Mapping[str, float], data: Sample) -> Array:
        growth = fitted_growth if data is sample else surplus_growth(estimate, data)
        return params["discount"] * np.exp(-params["curvature"] * growth)

    fit = fit_parametric(sample, sdf, BOUNDS, scale="discount")
    curvatures = np.geomspace(*BOUNDS["curvature"], 57)
    with np.errstate(all="ignore"):
        projected = sample.criterion.project(np.exp(-np.outer(fitted_growth, curvatures)))
        errors = sample.criterion.rescale(projected, BOUNDS["discount"])[1][0]
        distances = np.linalg.norm(errors, axis=0)
    return _completed(fit, estimate, (curvatures, distances))


def fit_internal(estimate: HabitEstimate, sample: Sample, floor: float | None) -> Fit:
    """Fit the internal SDF, with marginal utility above `floor` times its mean unless None."""
    n_params, warnings = count_free_parameters(len(BOUNDS), sample, scale_is_free=False)
    utility = InternalUtility(estimate, sample, fitting=True)
    search = PreferenceSearch(utility, floor)
    best = search.minimise(sample.criterion)
    if not np.isfinite(best.sdfs).all():
        raise EstimationError(
            "The search found no discount factor and curvature at which the SDF is finite."
            if floor is None
            else f"No discount factor and curvature keep fitted marginal utility above {floor:g} "
            "of its mean in every period. Lower the option floor, use fewer lags, or leave "
            "outliers of consumption out of the window."
        )
    discount, curvature = float(best.discount[0]), float(best.curvature[0])
    params = {"discount": discount, "curvature": curvature}
    warnings += estimate_warnings(params, BOUNDS)
    lowest = utility.lowest(discount, curvature)
    if floor is not None and lowest < floor + _ON_EDGE:
        warnings.append(
            OnBound(
                "The estimates are on the guard's edge: in one period fitted marginal utility "
                f"falls to the floor, {floor:g} of its mean. The distance depends on that floor."
            )
        )
    if estimate.problem.design.guarded and (floor is None or floor < _SAFE_FLOOR):
        setting = "guarded=false" if floor is None else f"floor={floor:g}"
        text = f"With {setting} the second step {_POLES}. Do not rank this distance."
        warnings.insert(0, DoNotRank(text))
    fit = Fit(
        sdf=lambda data: InternalUtility(estimate, data).sdf(discount, curvature),
        n_params=n_params,
        params=params,
        warnings=warnings,
        diagnostics={"lowest_marginal_utility": lowest},
        refit=lambda criterion: search.minimise(criterion).sdfs,
    )
    return _completed(fit, estimate, search.profile(sample.criterion))


def _completed(fit: Fit, estimate: HabitEstimate, profile: tuple[Array, Array]) -> Fit:
    """Add what the first step, and the `profile` of HJ in γ, have to tell."""
    problem = estimate.problem
    warnings = [
        *_unguarded_warnings(estimate),
        *fit.warnings,
        *_flat_profile_warnings(*profile),
        *_first_step_warnings(estimate),
        *start_warnings(estimate.solution),
        *problem.instruments.warnings,
    ]
    diagnostics = {
        "smd_criterion": estimate.criterion,
        "smd_discount": estimate.discount,
        "smd_curvature": estimate.curvature,
        "starts_agreeing": float(estimate.solution.agreeing.sum()),
    }
    return replace(
        fit,
        n_first_stage=estimate.n_coefficients,
        warnings=warnings,
        diagnostics={**diagnostics, **fit.diagnostics},
        exhibits=partial(habit_exhibits, estimate, profile),
    )


def _unguarded_warnings(estimate: HabitEstimate) -> list[str]:
    design = estimate.problem.design
    if design.guarded:
        return []
    danger = (
        "the first step can shrink its criterion by raising the habit to all of consumption, and "
        f"the second {_POLES}"
        if design.internal
        else "the habit may fall as past consumption rises, and the first step has many minima"
    )
    return [DoNotRank(f"With guarded=false {danger}. Do not rank this distance.")]


def _flat_profile_warnings(curvatures: Array, distances: Array) -> list[str]:
    near = curvatures[distances <= np.nanmin(distances) + _SAME_DISTANCE]
    if near.max() < _WIDE_RANGE * near.min():
        return []
    return [
        f"curvature is weakly identified: values as far apart as {near.min():.2g} and "
        f"{near.max():.3g} give distances within {_SAME_DISTANCE} of the least."
    ]


def _first_step_warnings(estimate: HabitEstimate) -> list[str]:
    first = {"discount": estimate.discount, "curvature": estimate.curvature}
    warnings: list[str] = [
        OnBound(f"In the first step, {name} is on its {side} bound, {value:.3g}.")
        for name, value in first.items()
        if (side := bound_reached(value, BOUNDS[name]))
    ]
    error = standard_errors(estimate).curvature
    if not error < estimate.curvature / 2:
        warnings.append(
            "The habit function is weakly identified: the first step can hardly tell its slope "
            f"from the curvature, {estimate.curvature:.2f} with a standard error of {error:.2f}."
        )
    return warnings
