"""Score a model on periods that its estimates have not seen, and check that it cannot see them."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from sdfbench.arrays import Array
from sdfbench.data.sample import Sample
from sdfbench.errors import EstimationError, InputError, NotApplicable
from sdfbench.model.contract import Model
from sdfbench.model.declarations import look_ahead_of
from sdfbench.model.linear import LinearModel
from sdfbench.model.series import finite_series
from sdfbench.periods import label
from sdfbench.results import flags
from sdfbench.scoring import shared
from sdfbench.scoring.counting import has_standard_fit
from sdfbench.scoring.draws import best_constants
from sdfbench.scoring.point_estimate import Estimate
from sdfbench.scoring.probes import CANNOT_FIT, later_rows_change, looks_ahead
from sdfbench.stats.criterion import Criterion
from sdfbench.stats.payoffs import whiten

_YEARS_BETWEEN_FITS = 5


class LooksAhead(Exception):
    """With the estimates held, later periods changed earlier values of the SDF."""


def first_held_out(sample: Sample) -> int:
    """Return the row at which the out-of-sample period starts."""
    return len(sample) // 2


def refit_rows(sample: Sample) -> range:
    """Return the rows before which the model is fitted again."""
    step = _YEARS_BETWEEN_FITS * sample.periods_per_year
    return range(first_held_out(sample), len(sample), step)


def add_out_of_sample(estimate: Estimate, after_fit: Callable[[], None]) -> None:
    """Set the out-of-sample distance, or the flag or the reason that rules it out."""
    row, sample = estimate.row, estimate.sample
    linear = isinstance(estimate.model, LinearModel) and has_standard_fit(estimate.model)
    try:
        if look_ahead_of(estimate.model, sample).lead:
            return
        if looks_ahead(estimate.fit, sample):
            raise LooksAhead
        sdf = out_of_sample_sdf(
            estimate.model, sample, after_fit, estimate.fit.refit if linear else None
        )
        row.hj_out_of_sample = second_half_distance(sample, sdf)
    except LooksAhead:
        row.flag(
            flags.LOOK_AHEAD,
            "Adding later periods changes earlier values of its SDF, with the estimates held. "
            "`sdfbench models check` says how to mend that.",
        )
    except NotApplicable as reason:
        row.withhold(str(reason), "hj_out_of_sample")


def flag_declared_look_ahead(estimate: Estimate) -> None:
    """Flag the later rows that the model has asked for so far."""
    row, reach = estimate.row, look_ahead_of(estimate.model, estimate.sample)
    if reach.lead:
        row.flag(flags.LOOK_AHEAD, reach.sentence)
    if reach.timing_shift:
        row.flag(flags.TIMING)
        row.caveats.append("Its timing convention pairs a return with the next period's value.")
    if flags.LOOK_AHEAD.code in row.flags:
        row.hj_out_of_sample = None
        row.withhold("It looks ahead, so it makes no forecast.", "hj_out_of_sample")


def out_of_sample_sdf(
    model: Model,
    sample: Sample,
    after_fit: Callable[[], None],
    refit: Callable[[Criterion], Array] | None = None,
) -> Array:
    """Return the SDF over the second half of the window, each piece fitted on all earlier rows.

    `refit` is that of a model with nothing to estimate beyond it. The pieces after the first
    then come from running moments.
    """
    cuts = refit_rows(sample)
    if cuts.start <= len(sample.payoff_names):
        raise NotApplicable(
            f"Half the window is {cuts.start} periods, too few for {len(sample.payoff_names)} "
            "payoffs."
        )
    pieces = []
    for cut in cuts[:1] if refit else cuts:
        with _fitting_up_to(sample, cut):
            training = sample.head(cut)
            fit = model.fit(training)
            longer = sample.head(min(cut + cuts.step, len(sample)), trained_on=cut)
            sdf = finite_series(fit.sdf(longer), longer, "The SDF")
            if later_rows_change(fit, training, sdf):
                raise LooksAhead
            if sample.excess and sdf[:cut].mean() <= 0:
                raise EstimationError("The SDF's mean is not positive.")
        pieces.append(sdf[cut:] / (sdf[:cut].mean() if sample.excess else 1))
        after_fit()
    if refit:
        later = iter(cuts[1:])
        for criterion, _ in shared.expanding(sample, cuts[1:]):
            for sdf, cut in zip(refit(criterion), later, strict=False):
                pieces.append(sdf[cut : cut + cuts.step])
                after_fit()
    return np.concatenate(pieces)


def constant_out_of_sample(sample: Sample) -> float | None:
    """Return the constant SDF's distance, against which the others' are to be read."""
    cuts = refit_rows(sample)
    levels: list[float] = []
    for criterion, _ in shared.expanding(sample, cuts):
        levels += best_constants(criterion)[:, 0].tolist()
    if len(levels) < len(cuts):
        return None
    try:
        return second_half_distance(sample, np.repeat(levels, cuts.step)[: cuts.stop - cuts.start])
    except NotApplicable:
        return None


def second_half_distance(sample: Sample, sdf: Array) -> float:
    rows = slice(first_held_out(sample), None)
    try:
        whitened = whiten(sample.payoffs[rows], sample.prices[rows], sample.payoff_names)
    except InputError as error:
        raise NotApplicable(f"The second half of the window cannot be scored. {error}") from error
    criterion, _ = Criterion.weighted(whitened, np.ones((1, len(sdf))), sample.excess)
    squared = criterion.squared_distance(sdf[None])[0]
    if not np.isfinite(squared):
        raise NotApplicable("Out of sample, the SDF overflows or its mean is not positive.")
    return float(np.sqrt(squared))


@contextmanager
def _fitting_up_to(sample: Sample, cut: int) -> Iterator[None]:
    try:
        yield
    except CANNOT_FIT as error:
        last = label(sample.periods[cut - 1])
        raise NotApplicable(f"There is no usable fit up to {last}. {error}") from error
