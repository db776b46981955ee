"""The placebo: how often a model fits as well when the payoffs are shifted in time."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from sdfbench.arrays import Array
from sdfbench.data.sample import Sample
from sdfbench.errors import EstimationError, NotApplicable
from sdfbench.scoring import shared
from sdfbench.scoring.draws import are_multiples
from sdfbench.scoring.point_estimate import EXACT, Estimate
from sdfbench.scoring.refits import Refitter
from sdfbench.stats.distances import penalty
from sdfbench.stats.reality import TIE, p_value

_LEAST_SHIFT_YEARS = 2
_LEAST_SHIFTS = 19  # With fewer, no p-value could reach 5%.
_MOST_SHIFTS = 1000
_MOST_OWN_SHIFTS = 99  # A model's own placebo may repeat all its tuning.
_TRIAL_SHIFTS = 12


def placebo_shifts(sample: Sample, most: int = _MOST_SHIFTS) -> NDArray[np.int64]:
    """Return every rotation by two years or more, or `most` of them, evenly spaced."""
    least = _LEAST_SHIFT_YEARS * sample.periods_per_year
    count = min(len(sample) - 2 * least + 1, most)
    return np.linspace(least, len(sample) - least, max(count, 0)).round().astype(np.int64)


def add_placebo(estimate: Estimate, refitter: Refitter) -> None:
    """Set the shares of shifts that fit as well, by HJ and by the penalised distance."""
    row = estimate.row
    try:
        squared, penalties = _shifted(estimate, refitter)
    except NotApplicable as reason:
        row.withhold(str(reason), "p_placebo", "p_placebo_penalised")
        return
    row.p_placebo = _share_as_low(squared, estimate.pricing.squared)
    row.p_placebo_penalised = _share_as_low(squared + penalties, (row.hj_penalised or 0) ** 2)


def _share_as_low(shifted: Array, own: float) -> float:
    return p_value(-shifted, -(own * (1 + 100 * TIE) + EXACT**2))


def _shifted(estimate: Estimate, refitter: Refitter) -> tuple[Array, Array]:
    """Return HJ² and the penalty under each shift that succeeded."""
    shifts = placebo_shifts(
        estimate.sample, _MOST_OWN_SHIFTS if estimate.fit.placebo else _MOST_SHIFTS
    )
    if len(shifts) < _LEAST_SHIFTS:
        raise NotApplicable(f"The window allows only {len(shifts)} shifts of two years or more.")
    if not estimate.fit.placebo:
        _check_comparable(estimate, refitter, shifts[:: len(shifts) // _TRIAL_SHIFTS])
    charged = estimate.row.n_params_charged or 0
    pieces = [(d, penalty(sdfs, charged)) for d, sdfs in _fits(estimate, refitter, shifts)]
    squared, penalties = (np.concatenate(part) for part in zip(*pieces, strict=True))
    failed = ~np.isfinite(squared)
    if reason := refitter.too_many_failed(int(failed.sum()), len(shifts), "placebos"):
        raise NotApplicable(reason)
    if failed.any():
        estimate.row.caveats.append(
            f"{failed.sum()} of {len(shifts)} placebos failed and are left out."
        )
    return squared[~failed], penalties[~failed]


def _fits(
    estimate: Estimate, refitter: Refitter, shifts: NDArray[np.int64]
) -> Iterator[tuple[Array, Array]]:
    """Yield HJ², (S,), and the SDFs, (S, T), for some of the shifts at a time."""
    sample = estimate.sample
    if estimate.fit.placebo is None:
        for batch in refitter.solve(shared.rotated(sample, shifts)):
            yield batch.criterion.squared_distance(batch.sdfs), batch.sdfs
        return
    sdfs = np.array(estimate.fit.placebo(shifts.tolist()), dtype=np.float64)
    if sdfs.shape != (len(shifts), len(sample)):
        raise EstimationError(
            f"placebo must return one SDF a shift, shape {len(shifts), len(sample)}; it returned "
            f"{sdfs.shape}."
        )
    sdfs[~np.isfinite(sdfs).all(axis=1)] = np.nan
    scale, errors = sample.criterion.rescale(sample.criterion.project(sdfs.T))
    yield (errors[0] ** 2).sum(axis=0), sdfs * scale.T


def _check_comparable(estimate: Estimate, refitter: Refitter, shifts: NDArray[np.int64]) -> None:
    """Refuse a placebo in which the model gets no fair chance to fit the shifted payoffs."""
    sdf = estimate.pricing.sdf
    if sdf.std() <= EXACT:
        return
    [(squared, sdfs)] = _fits(estimate, refitter, shifts)
    if are_multiples(sdfs, sdf).all():
        raise NotApplicable(
            "Nothing is minimised again when the payoffs are shifted, so a placebo would flatter "
            "it."
        )
    if np.allclose(squared, estimate.pricing.squared, rtol=1e-6, atol=EXACT**2):
        raise NotApplicable("Its SDF moves with the payoffs, so shifting them changes nothing.")
