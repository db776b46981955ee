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
from sdfbench.scoring.leaks import sees_zero_weights
from sdfbench.scoring.point_estimate import Estimate, fit_afresh
from sdfbench.scoring.probes import BILL, CANNOT_FIT, follows_the_payoffs, fresh_copy, is_a_return
from sdfbench.scoring.refits import Refitter
from sdfbench.scoring.spans import agree, count_directions, linear_design
from sdfbench.seeds import derive_seed

_REFIT_TRIALS = 6
# A space of SDFs counts as found once this many further fits have stayed in it.
_SPARE_FITS, _MOST_DIMENSIONS = 24, 60


@dataclass(frozen=True)
class Count:
    """The parameters that a row pays for at least, and how far that number can be trusted.

    Attributes:
        basis: "counted" if nothing else is fitted to returns; "measured" if draws must show what
            else is; "declared" if the model holds a first stage, and either says what that stage
            fits to returns or builds its SDF from other series.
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


def _sdf_reads_returns(estimate: Estimate) -> bool:
    """Tell whether the SDF is built from returns, other than the dataset's lagged instruments.

    A macroeconomic series is no return, however closely the assets track it.
    """
    sample = estimate.sample.for_model(estimate.sample.seed)
    estimate.fit.sdf(sample)
    known = BILL, sample.scaling, *sample.instruments
    read = [name for name in sample.columns_read if not (name in known or is_macroeconomic(name))]
    return any(is_a_return(sample, name) for name in read) or follows_the_payoffs(
        estimate.fit, estimate.sample, estimate.pricing.sdf
    )


def count_parameters(estimate: Estimate, full_refit: bool, after_fit: Callable[[], None]) -> Count:
    """Count what the model fits to returns, if fresh fits leave no doubt of it."""
    model, sample, fit = estimate.model, estimate.sample, estimate.fit
    declared = (fit.n_params or 0) + float(fit.first_stage_charge)
    if _first_stage_sees_returns(model, sample) or (full_refit and fit.n_first_stage):
        return Count(declared, "measured", False, _ignores_weights(model, sample))
    if has_standard_fit(model):
        return Count(declared, "counted")
    holds_a_stage = fit.refit and fit.n_first_stage and not first_stages(model)
    if holds_a_stage and (fit.first_stage_charge or not _sdf_reads_returns(estimate)):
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
    complete = bool(fit.refit) and agree(fast.under(trials), fresh.under(trials))
    if _ignores_weights(held, sample):
        return Count(declared, "measured", complete, ignores_weights=True)
    if complete and isinstance(fit.refit, BoundedSearch):
        return Count(max(declared, fit.refit.n_params), "counted")
    sdfs = (fast if complete else fresh).under(weights)
    fitted = np.isfinite(sdfs).all(axis=1)
    counted = _count_from_fits(sample, weights[fitted], sdfs[fitted], declared)
    if counted is None:
        return Count(declared, "measured", complete)
    return Count(counted, "counted", complete)


def _ignores_weights(model: Model, sample: Sample) -> bool:
    trained_on = len(sample) - max(len(sample) // 5, 2)
    training = sample.reweighted(np.arange(len(sample)) < trained_on)
    try:
        sdf = fit_afresh(fresh_copy(model), training)[1]
        return sees_zero_weights(model, sample, trained_on, sdf)
    except CANNOT_FIT:
        return True


def _count_from_fits(sample: Sample, weights: Array, sdfs: Array, declared: float) -> float | None:
    """Return the number of parameters that the (B, T) `sdfs`, fitted under `weights`, show.

    It is the declared one if they move in no more directions than that, and a linear model's if
    they are that model's estimates. Otherwise it is None.
    """
    most = len(sdfs) - _SPARE_FITS // 2
    if most < 0:
        return None
    if count_directions(sample, sdfs) <= min(declared, most):
        return declared
    design = linear_design(sample, weights, sdfs)
    if design is None or design.shape[1] > most:
        return None
    return max(declared, design.shape[1] - sample.excess)
