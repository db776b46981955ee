"""Models whose SDF is a function of a few bounded parameters."""

import math
from abc import abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sdfbench.arrays import Array
from sdfbench.data.sample import Sample
from sdfbench.errors import EstimationError
from sdfbench.model.contract import Fit, Model, OnBound
from sdfbench.model.first_stage import trained, with_first_stages
from sdfbench.model.identification import count_free_parameters
from sdfbench.model.series import one_per_period
from sdfbench.stats.criterion import Criterion
from sdfbench.stats.influence import Derivatives, differentiate
from sdfbench.stats.search import Family

Bounds = Mapping[str, tuple[float, float]]
SdfFunction = Callable[[Mapping[str, float], Sample], ArrayLike]

# An estimate within this share of its range from a bound is on it.
_ON_BOUND = 1e-6


class ParametricModel(Model):
    """m = sdf(params, data), with the parameters that minimise the distance.

    A `FirstStage` that reads only macroeconomic series is held in the bootstrap draws, unless a
    full refit is asked for. Any other is estimated again in each.

    Attributes:
        parameters: The (lower, upper) bounds of each parameter, by name.
        scale: Optionally, the parameter that only multiplies the SDF, such as a discount factor.
            It is solved in closed form, which is faster, and its bounds may be infinite.
    """

    parameters: Bounds
    scale: str | None = None

    @abstractmethod
    def sdf(self, params: Mapping[str, float], data: Sample) -> ArrayLike:
        """Return the SDF, (T,). A value that is not finite rules these parameters out."""

    def fit(self, sample: Sample) -> Fit:
        model = trained(self, sample)
        fit = fit_parametric(sample, model.sdf, model.parameters, model.scale)
        return with_first_stages(fit, model)


@dataclass(frozen=True, eq=False)
class BoundedSearch:
    """The framework's own `Fit.refit`, which is known to choose just `n_params` parameters."""

    family: Family
    start: Array
    n_params: int

    def __call__(self, criterion: Criterion) -> Array:
        return self.family.minimise(criterion, self.start).sdfs


def fit_parametric(
    sample: Sample, sdf: SdfFunction, parameters: Bounds, scale: str | None = None
) -> Fit:
    """Fit as `ParametricModel` does. A two-stage model calls this for its second stage."""
    _check_bounds(parameters, scale)
    n_params, warnings = count_free_parameters(len(parameters), sample, scale is not None)
    searched = [name for name in parameters if name != scale]
    unit_scale = {scale: 1.0} if scale else {}

    def path(point: Array) -> Array:
        params = dict(zip(searched, point.tolist(), strict=True)) | unit_scale
        return one_per_period(sdf(params, sample), sample, "The SDF")

    bounds = np.array([parameters[name] for name in searched], dtype=np.float64)
    family = Family(path, bounds, parameters[scale] if scale else None)
    best = family.minimise(sample.criterion)
    if not np.isfinite(best.sdfs).all():
        raise EstimationError(
            "The search failed: within the bounds the SDF is never finite, or the optimiser did "
            "not converge. Check the formula, or narrow the bounds."
        )
    found = dict(zip(searched, best.point[0].tolist(), strict=True))
    found |= {scale: float(best.scale[0])} if scale else {}
    params = {name: found[name] for name in parameters}

    def fitted(data: Sample) -> Array:
        return one_per_period(sdf(params, data), data, "The SDF")

    if scale and not np.allclose(fitted(sample), best.sdfs[0], rtol=1e-8, atol=1e-12):
        raise EstimationError(
            f"The SDF is not proportional to {scale}, its declared scale. Set scale = None."
        )

    def derivatives() -> Derivatives:
        free = [name for name in params if not bound_reached(params[name], parameters[name])]

        def at(point: Array) -> Array:
            moved = params | dict(zip(free, point.tolist(), strict=True))
            return one_per_period(sdf(moved, sample), sample, "The SDF")

        limits = np.array([parameters[name] for name in free]).reshape(-1, 2)
        return differentiate(at, {name: params[name] for name in free}, limits)

    chosen = {k: v for k, v in params.items() if not (sample.excess and k == scale)}
    return Fit(
        sdf=fitted,
        params=params,
        n_params=n_params,
        warnings=[*warnings, *estimate_warnings(chosen, parameters)],
        refit=BoundedSearch(family, best.point[0], n_params),
        derivatives=derivatives,
    )


def estimate_warnings(params: Mapping[str, float], bounds: Bounds) -> list[str]:
    """Warn of each estimate that is on a bound, and of a discount factor above one."""
    warnings: list[str] = [
        OnBound(f"{name} is on its {side} bound, {bounds[name][side == 'upper']:g}.")
        for name, value in params.items()
        if (side := bound_reached(value, bounds[name]))
    ]
    if params.get("discount", 0) > 1:
        warnings.append(f"The discount factor, {params['discount']:.3f}, is above one.")
    return warnings


def bound_reached(value: float, bounds: tuple[float, float]) -> str | None:
    """Return "lower" or "upper" if the value is on that bound."""
    low, high = bounds
    margin = _ON_BOUND * (high - low if math.isfinite(high - low) else abs(value))
    if value <= low + margin:
        return "lower"
    return "upper" if value >= high - margin else None


def _check_bounds(parameters: Bounds, scale: str | None) -> None:
    if scale is not None and scale not in parameters:
        raise ValueError(f"scale is {scale!r}, which is not among the parameters. Add it to them.")
    for name, bounds in parameters.items():
        ordered = np.shape(bounds) == (2,) and bounds[0] < bounds[1]
        if not ordered or not (name == scale or np.isfinite(bounds).all()):
            raise ValueError(
                f"The bounds of {name} must be two finite numbers, the lower first; they are "
                f"{bounds!r}."
            )
