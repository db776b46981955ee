"""Decide whether a model's parameters can be counted, or its charge must be measured.

The decision rests on what fresh fits do and not on the model's class, so that one SDF gets one
charge however it is typed.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from sdfbench.arrays import Array
from sdfbench.data.names import is_macroeconomic
from sdfbench.data.sample import Sample
from sdfbench.model.contract import Model
from sdfbench.model.first_stage import first_stages, trained
from sdfbench.model.linear import LinearModel
from sdfbench.model.parametric import BoundedSearch, ParametricModel
from sdfbench.scoring.draws import relative_gap
from sdfbench.scoring.point_estimate import EXACT, Estimate, fit_afresh
from sdfbench.scoring.probes import CANNOT_FIT, sees_zero_weights
from sdfbench.scoring.refits import Refitter
from sdfbench.seeds import derive_seed
from sdfbench.stats.criterion import Criterion
from sdfbench.stats.influence import span
from sdfbench.stats.linear import linear_coefficients

# Two searches for one minimum agree to within this share of the SDF's size.
_SAME_ESTIMATE = 1e-3
_REFIT_TRIALS = 6
# A space of SDFs counts as found once this many further fits have stayed in it.
_SPARE_FITS, _MOST_DIMENSIONS = 24, 60


@dataclass(frozen=True)
class Count:
    """The parameters that a row pays for at least, and how far that number can be trusted.

    Attributes:
        basis: "counted" if nothing else is fitted to returns; "measured" if draws must show what
            else is; "declared" if the model holds a first stage that is too slow to repeat.
        refit_is_complete: Whether `Fit.refit` gives what a fresh fit gives.
        ignores_weights: Whether periods of zero weight may move its fit, which no draw can show.
    """

    parameters: float
    basis: Literal["counted", "measured", "declared"]
    refit_is_complete: bool = True
    ignores_weights: bool = False


def has_standard_fit(model: Model) -> bool:
    """Tell whether the framework itself chooses all that is not a `FirstStage`."""
    return type(model).fit in (LinearModel.fit, ParametricModel.fit)


def _first_stage_sees_returns(model: Model, sample: Sample) -> bool:
    """Tell whether a `FirstStage` reads the payoffs, or any series but macroeconomic ones."""
    columns_only = sample.for_model(sample.seed)
    del columns_only.returns, columns_only.payoffs, columns_only.whitened
    try:
        trained(model, columns_only)
    except Exception:  # It succeeded on the whole sample, so it has missed the payoffs.
        return True
    return not all(map(is_macroeconomic, columns_only.columns_read))


def count_parameters(estimate: Estimate, full_refit: bool, after_fit: Callable[[], None]) -> Count:
    """Count what the model fits to returns, if fresh fits leave no doubt of it."""
    model, sample, fit = estimate.model, estimate.sample, estimate.fit
    declared = (fit.n_params or 0) + float(fit.first_stage_charge)
    if _first_stage_sees_returns(model, sample) or (full_refit and fit.n_first_stage):
        return Count(declared, "measured", False, _ignores_weights(model, sample))
    if has_standard_fit(model):
        return Count(declared, "counted")
    if fit.refit and fit.n_first_stage and not first_stages(model):
        return Count(declared, "declared")

    # A first stage that never sees a return cannot fit one, so it is held.
    held = trained(model, sample)
    fresh = Refitter(held, sample, fit, True, lambda count: after_fit())
    fast = Refitter(held, sample, fit, False, lambda count: after_fit())
    n_fits = min(len(sample.payoff_names), _MOST_DIMENSIONS) + _SPARE_FITS
    rng = np.random.default_rng(derive_seed(sample.seed, "count"))
    # These weights vary as much as a draw's do, and being positive they always span the payoffs.
    weights = rng.exponential(size=(n_fits, len(sample)))
    weights /= weights.mean(axis=1, keepdims=True)
    trials = weights[:_REFIT_TRIALS]
    complete = bool(fit.refit) and _agree(fast.under(trials), fresh.under(trials))
    if _ignores_weights(held, sample):
        return Count(declared, "measured", complete, ignores_weights=True)
    if complete and isinstance(fit.refit, BoundedSearch):
        return Count(max(declared, fit.refit.n_params), "counted")
    sdfs = (fast if complete else fresh).under(weights)
    fitted = np.isfinite(sdfs).all(axis=1)
    counted = _count_from_fits(estimate, weights[fitted], sdfs[fitted], declared)
    if counted is None:
        return Count(declared, "measured", complete)
    return Count(counted, "counted", complete)


def _ignores_weights(model: Model, sample: Sample) -> bool:
    trained_on = len(sample) - max(len(sample) // 5, 2)
    try:
        sdf = fit_afresh(model, sample.reweighted(np.arange(len(sample)) < trained_on))[1]
    except CANNOT_FIT:
        return True
    return sees_zero_weights(model, sample, trained_on, sdf)


def _count_from_fits(
    estimate: Estimate, weights: Array, sdfs: Array, declared: float
) -> float | None:
    """Return the number of parameters that the (B, T) `sdfs`, fitted under `weights`, show.

    It is the declared one if they, or their logs, move in no more directions than that. It is a
    linear model's if they are that model's estimates. Otherwise it is None.
    """
    sample = estimate.sample
    paths = np.vstack([estimate.pricing.sdf, sdfs])
    if sample.excess:
        paths /= paths.mean(axis=1, keepdims=True)
    most = len(sdfs) - _SPARE_FITS // 2
    directions = _space(paths[1:] - paths[0], paths).shape[1]
    if (paths > 0).all():
        logs = np.log(paths)
        if sample.excess:
            logs -= logs.mean(axis=1, keepdims=True)
        directions = min(directions, _space(logs[1:] - logs[0], paths).shape[1])
    if directions <= min(declared, most):
        return declared
    factors = _space(paths - paths.mean(axis=1, keepdims=True), paths)
    design = np.column_stack([np.ones(len(sample)), factors])
    n_terms = design.shape[1]
    if n_terms != _space(paths, paths).shape[1] or n_terms > min(most, len(sample.payoff_names)):
        return None
    criterion, usable = Criterion.weighted(sample.whitened, weights[:_REFIT_TRIALS], sample.excess)
    best = criterion.normalised(linear_coefficients(criterion, design) @ design.T)
    if _agree(best, sdfs[:_REFIT_TRIALS][usable]):
        return max(declared, n_terms - sample.excess)
    return None


def _space(vectors: Array, paths: Array) -> Array:
    """Return a basis, (T, d), of the (B, T) `vectors`, less what is rounding error in `paths`."""
    return span(vectors.T, floor=EXACT * float(np.linalg.norm(paths)))


def _agree(sdfs: Array, others: Array) -> bool:
    """Tell whether two ways to fit give the same SDFs, and fail on the same problems."""
    return all(
        relative_gap(one, other) < _SAME_ESTIMATE or (np.isnan(one[0]) and np.isnan(other[0]))
        for one, other in zip(sdfs, others, strict=True)
    )
