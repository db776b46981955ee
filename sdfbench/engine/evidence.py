"""The evidence on one row, which every model gets without any work by its author."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sdfbench.arrays import Array
from sdfbench.data.periods import label
from sdfbench.data.sample import Sample
from sdfbench.engine.estimate import EXACT, Estimate
from sdfbench.engine.refits import Refitter
from sdfbench.errors import EstimationError, NotApplicable
from sdfbench.seeds import derive_seed
from sdfbench.stats.distances import squared_plus_distance
from sdfbench.stats.influence import Derivatives, span
from sdfbench.stats.linear import linear_coefficients
from sdfbench.stats.reality import TIE, p_value
from sdfbench.stats.resampling import Bootstrap
from sdfbench.stats.specification import distance_interval, specification_p_value

_LEAST_SHIFT_YEARS = 2
_LEAST_SHIFTS = 19  # With fewer, no p-value could reach 5%.
_MOST_SHIFTS = 1000
# Row weights move by up to this much to reveal the directions in which estimation moves an SDF.
_NUDGE = 0.05
_EXTRA_NUDGES = 30
_LEAST_SPIKE = 20


@dataclass(frozen=True, eq=False)
class Draws:
    """A model's squared distances in each bootstrap draw, all (B,); NaN where there is none.

    Attributes:
        plus: HJ+², which is infinite where a draw holds an arbitrage.
        constant: HJ² of the best constant SDF.
        spanned: Whether the periods drawn span the payoffs.
    """

    hj: np.ndarray
    plus: np.ndarray
    constant: np.ndarray
    spanned: np.ndarray


def check_unit_weights(found: Estimate, refitter: Refitter) -> None:
    """Refuse a model whose draws would be centred on something other than its estimate."""
    sdf = found.pricing.sdf
    [batch] = refitter.reweighted([np.ones((1, len(sdf)))])
    gap = np.sqrt(np.mean((batch.sdfs[0] - sdf) ** 2) / max(np.mean(sdf**2), EXACT))
    if not gap < 1e-4:
        raise EstimationError(
            f"Re-estimating on the same sample gives another SDF (relative gap {gap:.2g}). Take "
            "random numbers from sample.seed, and let any refit solve the same problem as fit."
        )


def lone_period(found: Estimate) -> str | None:
    """Give the reason why tests cannot be trusted, if one period sets the distance.

    Such a row is so noisy that it would also stay in every confidence set, and take the power of
    every other row's reality check.
    """
    sdf = found.pricing.sdf
    squares, worst = (sdf - sdf.mean()) ** 2, int(np.abs(sdf).argmax())
    if abs(sdf[worst]) <= max(len(sdf) / 4, _LEAST_SPIKE) or 2 * squares[worst] <= squares.sum():
        return None
    return (
        f"The SDF is {sdf[worst]:,.0f} in {label(found.sample.periods[worst])}, and that one "
        "period sets its distance, so tests on it are not valid."
    )


def bootstrap_distances(found: Estimate, refitter: Refitter, bootstrap: Bootstrap) -> Draws:
    sample = found.sample
    ones = np.ones((len(sample), 1))
    values = np.full((3, bootstrap.draws), np.nan)
    spanned = np.zeros(bootstrap.draws, dtype=bool)
    done, moved = 0, False
    for batch in refitter.reweighted(bootstrap.batches(len(sample), refitter.batch_size)):
        criterion, places = batch.criterion, done + np.flatnonzero(batch.spanned)
        done += len(batch.spanned)
        if len(criterion):
            spanned[places] = True
            values[:, places] = (
                criterion.squared_distance(batch.sdfs),
                squared_plus_distance(sample.whitened, criterion.weights, batch.sdfs),
                criterion.squared_distance(linear_coefficients(criterion, ones) @ ones.T),
            )
            fixed = np.broadcast_to(found.pricing.sdf, batch.sdfs.shape)
            moved |= not np.allclose(batch.sdfs, criterion.normalised(fixed))
    if found.fit.n_params and spanned.any() and not moved:
        found.row.warnings.append(
            "The SDF is the same in every bootstrap draw, so the tests ignore its estimation. "
            "Does fit use sample.weights?"
        )
    return Draws(values[0], values[1], values[2], spanned)


def add_interval(found: Estimate) -> None:
    if found.pricing.squared < EXACT**2:
        found.row.withhold("The interval holds only for a distance above zero.", "hj_interval")
    else:
        found.row.hj_interval = distance_interval(found.pricing)


def add_specification_test(
    found: Estimate, derivatives: Derivatives | None, refitter: Refitter
) -> None:
    row, fit = found.row, found.fit
    tangent = derivatives.first if derivatives else _tangent_from_refits(found, refitter)
    row.p_spec = specification_p_value((found.pricing, tangent))
    if row.p_spec is None:
        row.withhold("The parameters leave no pricing error to test.", "p_spec")
    if fit.n_params is None:
        row.warnings.append(
            "Its parameter count is not known, so the tests take the SDF as given. If it was "
            "fitted to these returns, they flatter it."
        )
    elif not derivatives and tangent.shape[1] < fit.n_params:
        row.caveats.append(
            f"The specification test counts only {tangent.shape[1]} of its "
            f"{fit.n_params} parameter{'s' * (fit.n_params > 1)} as free, and may reject too "
            "seldom."
        )


def _tangent_from_refits(found: Estimate, refitter: Refitter) -> Array:
    """Find the span of ∂m/∂b from how the SDF responds to small changes in the row weights."""
    sdf, n_params = found.pricing.sdf, found.fit.n_params
    if not n_params:
        return np.empty((len(sdf), 0))
    rng = np.random.default_rng(derive_seed(found.sample.seed, "tangent"))
    weights = 1 + _NUDGE * rng.uniform(-1, 1, (n_params + _EXTRA_NUDGES, len(sdf)))
    weights /= weights.mean(axis=1, keepdims=True)
    size = refitter.batch_size
    batches = refitter.reweighted(np.split(weights, range(size, len(weights), size)))
    moves = np.vstack([batch.sdfs for batch in batches]) - sdf
    moves = moves[np.isfinite(moves).all(axis=1)].T
    # What is far smaller than the main movement is curvature or the optimiser's noise.
    floor = max(1e-3 * np.linalg.norm(moves), EXACT * np.linalg.norm(sdf))
    return span(moves, floor=float(floor))[:, :n_params]


def placebo_shifts(sample: Sample) -> NDArray[np.int64]:
    """Return every rotation by two years or more, or an evenly spaced thousand of them."""
    least = _LEAST_SHIFT_YEARS * sample.periods_per_year
    count = min(len(sample) - 2 * least + 1, _MOST_SHIFTS)
    return np.linspace(least, len(sample) - least, max(count, 0)).round().astype(np.int64)


def placebo_p_value(found: Estimate, refitter: Refitter) -> float:
    """Return the share of rotations of the payoffs on which the model fits as well."""
    shifts = placebo_shifts(found.sample)
    if len(shifts) < _LEAST_SHIFTS:
        raise NotApplicable(f"The window allows only {len(shifts)} shifts of two years or more.")
    squared = np.concatenate(
        [batch.criterion.squared_distance(batch.sdfs) for batch in refitter.rotated(shifts)]
    )
    failed = np.isnan(squared)
    if reason := refitter.too_many_failed(int(failed.sum()), len(shifts), "placebos"):
        raise NotApplicable(reason)
    if failed.any():
        found.row.caveats.append(
            f"{failed.sum()} of {len(shifts)} placebos failed and are left out."
        )
    as_well = found.pricing.squared * (1 + 100 * TIE) + EXACT**2
    return p_value(-squared[~failed], -as_well)


def add_if_applicable(found: Estimate, key: str, statistic: Callable[[], float]) -> None:
    """Set a statistic on the row, or the reason why there is none."""
    try:
        setattr(found.row, key, statistic())
    except NotApplicable as reason:
        found.row.withhold(str(reason), key)
