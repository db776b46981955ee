"""Find out what a model sees, by changing data that it should not see."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from sdfbench.arrays import Array
from sdfbench.data.sample import Sample
from sdfbench.errors import EstimationError, InputError, NotApplicable
from sdfbench.model.contract import Fit, Model
from sdfbench.model.series import finite_series
from sdfbench.scoring.draws import relative_gap
from sdfbench.scoring.point_estimate import fit_afresh, scored_sdf

CANNOT_FIT = (EstimationError, InputError, NotApplicable, np.linalg.LinAlgError)
BILL, MARKET = "tbill", "mkt_rf"

# A series counts as a return if the test assets explain this share of its variance.
_SPANNED = 0.25
# Two searches for one minimum agree to within this share of the SDF's size.
_SAME_ESTIMATE = 1e-4
_SAME_VALUES = 1e-8


def with_other_returns(sample: Sample, first: int, trained_on: int) -> Iterator[Sample]:
    """Yield two samples whose rows are changed from `first` on.

    A return that the model has read is held at its greatest value in one and at its least in the
    other, which is enough to move even a choice among a few candidates. Any other series is only
    held still, since a run of extreme values can make a recursion overflow.
    """
    unrecorded = sample.for_model(sample.seed)
    basis = np.linalg.qr(sample.returns - sample.returns.mean(axis=0))[0]
    by_chance = basis.shape[1] / len(sample)
    extremes = {}
    for name in dict.fromkeys([*sample.asset_names, *sample.columns_read]):
        values = unrecorded.history(name, 0, gaps=True)
        centred = values - values.mean()
        explained = np.square(centred @ basis).sum()
        if explained > (by_chance + (1 - by_chance) * _SPANNED) * (centred @ centred):
            extremes[name] = values.min(), values.max()
    for side in (0, 1):
        held = {name: ends[(i + side) % 2] for i, (name, ends) in enumerate(extremes.items())}
        yield sample.stalled(first, trained_on, held)


def sees_zero_weights(model: Model, sample: Sample, trained_on: int, sdf: Array) -> bool:
    """Tell whether a fit depends on periods of zero weight, by changing the later half of them.

    `sdf` is the fit in which only the first `trained_on` periods have a weight. The earlier half
    of the others stay, because an estimator may look a few periods past each row that it counts.
    """
    weights = np.arange(len(sample)) < trained_on
    lead = max(sample.leads_read.values(), default=0)
    first = trained_on + max((len(sample) - trained_on) // 2, lead)
    if first >= len(sample):
        return False
    for changed in with_other_returns(sample, first, trained_on):
        # Values that a model cannot take show nothing, as it must give an SDF in every period.
        with suppress(*CANNOT_FIT):
            other = fit_afresh(model, changed.reweighted(weights))[1]
            if relative_gap(sdf[:trained_on], other[:trained_on]) > _SAME_ESTIMATE:
                return True
    return False


def later_rows_change(fit: Fit, shorter: Sample, sdf: Array) -> bool:
    """Tell whether a fit's SDF on a shorter sample differs from the start of its longer `sdf`."""
    head = finite_series(fit.sdf(shorter), shorter, "The SDF")
    return relative_gap(sdf[: len(head)], head) > _SAME_VALUES


def looks_ahead(fit: Fit, sample: Sample) -> bool:
    """Try the whole window's fit on fewer periods, which also covers a model with no earlier fit.

    The contract promises `Fit.sdf` only samples that are at least as long as the fitted one, so
    an error here shows nothing. Conditional payoffs are standardised anew on a shorter sample.
    """
    if not sample.conditional:
        with suppress(*CANNOT_FIT, ValueError, IndexError):
            shorter = sample.head((len(sample) + len(sample.payoff_names) + 1) // 2)
            return later_rows_change(fit, shorter, np.asarray(fit.sdf(sample)))
    return False


def assets_read(sample: Sample) -> list[str]:
    """Return the test assets that a model has read by name, the bill and the market aside."""
    risky = set(sample.asset_names) - {BILL, MARKET}
    return [name for name in sample.columns_read if name in risky]


def follows_the_payoffs(fit: Fit, sample: Sample, sdf: Array) -> bool:
    """Tell whether an SDF moves when the payoffs do, with the estimates held."""
    try:
        moved = scored_sdf(fit, sample.rotated(len(sample) // 2))
    except (EstimationError, NotApplicable, np.linalg.LinAlgError):
        return True  # Nothing but the payoffs has changed.
    return relative_gap(sdf, moved) > 1e-9
