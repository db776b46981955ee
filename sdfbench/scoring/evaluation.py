"""Fit one model to a track's cross-section, and earn its portfolio on periods that it did not see.

Only `Model.fit` and `Fit.sdf` decide a score, so it cannot matter how a model is coded.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from sdfbench.arrays import Array
from sdfbench.data.coverage import MissingPeriods
from sdfbench.data.sample import Sample
from sdfbench.errors import EstimationError, NotApplicable
from sdfbench.model.contract import DoNotRank, Fit, Model, display_name_of
from sdfbench.model.declarations import family_of, look_ahead_of
from sdfbench.model.linear import LinearModel
from sdfbench.model.series import finite_series
from sdfbench.model.windows import naming_a_window
from sdfbench.periods import label
from sdfbench.results import flags
from sdfbench.results.boards import SIGNIFICANCE
from sdfbench.results.standings import Entry
from sdfbench.scoring import leaks, probes
from sdfbench.scoring.cross_section import FOLDS, CrossSection, excess_returns, folds
from sdfbench.scoring.diagnosis import diagnose
from sdfbench.scoring.draws import relative_gap
from sdfbench.scoring.out_of_sample import refit_rows
from sdfbench.scoring.point_estimate import EXACT, finite_or_none, fit_afresh
from sdfbench.scoring.spans import linear_design
from sdfbench.seeds import derive_seed
from sdfbench.stats.factor_tests import rank_test
from sdfbench.stats.sharpe import implied_portfolio

_IGNORES_WEIGHTS = (
    "It ignores the row weights, so it sees the periods that are held out. In fit and in every "
    "first stage, count each row by its weight: np.average(x, weights=sample.weights), "
    "np.cov(x.T, aweights=sample.weights), or sample_weight=sample.weights."
)
_CARRIES_OVER = (
    "Its SDF in later periods is built from the returns that are held out, as with a rolling "
    "window, which would add {gain:.2f} to its score. Read its real-time record. For a rank, "
    "estimate once in a first stage that counts each row by sample.weights."
)
_CANNOT_BE_PROBED = (
    "It fails when the held-out periods are changed, so nothing shows that its fit does not see "
    "them. {error}"
)
_KEEPS_STATE = (
    "Its fit to the same rows depends on what it was fitted to before, so it may remember the "
    "periods that are held out. Keep no estimate on the class or in a module, and draw random "
    "numbers from sample.seed."
)
# What an SDF carries over from held-out periods is let pass if it adds less than this to a score.
_MOST_CARRIED_OVER = 0.02
_LOOKS_AHEAD = (
    "It looks ahead: later periods change earlier values of its SDF. `sdfbench models check` says "
    "how to mend that."
)


@dataclass(eq=False)
class Evaluation:
    """What one model earns on a track, before it is compared with the others.

    Attributes:
        entry: Its description, estimates and flags. A `message` says why it can have no rank.
        held_out: The implied portfolio's returns on the held-out folds, (1 + boards, T): first on
            the whole cross-section, and then on each board's assets.
        real_time: Its returns from the window's midpoint on, each from a fit to earlier periods.
            They run past the window while the model and the assets have data.
        columns: The columns that it reads.
        last_fold: The SDF fitted without the last fold, (T,), after all the other folds.
        sdfs, design: Only on request: the SDF fitted without each fold, (F, T), and a constant
            with its factors or its SDF, (T, k).
    """

    entry: Entry
    held_out: np.ndarray | None = None
    real_time: np.ndarray | None = None
    columns: list[str] = field(default_factory=list)
    last_fold: np.ndarray | None = None
    sdfs: np.ndarray | None = None
    design: np.ndarray | None = None


def evaluate(
    model: Model,
    section: CrossSection,
    seed: int = 0,
    progress: Callable[[float], None] = lambda share: None,
    *,
    folds_only: bool = False,
    keep_sdfs: bool = False,
) -> Evaluation:
    """Evaluate a model. `folds_only` leaves out the real-time record, probes and diagnosis."""
    entry = Entry(
        model=model.label,
        scores=[None] * len(section.boards),
        family=family_of(model),
        display_name=display_name_of(model),
        description=model.description,
        citation=str(model.citation),
    )
    sample = section.sample.for_model(derive_seed(seed, "model", model.name))
    fitter = _Fitter(model, progress, 1 + FOLDS + len(refit_rows(sample)))
    try:
        with naming_a_window(model, sample):
            fit, sdf, entry.warnings = fitter.fit(sample)
    except NotApplicable as reason:
        entry.status, entry.message = "not-applicable", str(reason)
        if isinstance(reason, MissingPeriods) and reason.start and reason.end:
            entry.window_that_works = reason.start, reason.end
        return Evaluation(entry)
    entry.params = {str(name): finite_or_none(value) for name, value in fit.params.items()}
    evaluation = Evaluation(entry, columns=list(sample.columns_read))
    fold_fits, fold_sdfs = _add_folds(evaluation, fitter, sample, section)
    design = _design(model, sample, sdf, fold_sdfs)
    _add_rank_test(entry, sample, design)
    if keep_sdfs:
        evaluation.sdfs, evaluation.design = np.array(fold_sdfs), design
    if not folds_only:
        _flag_declarations(entry, model, fit, sample, sdf)
        if flags.LOOK_AHEAD.code not in entry.flags:
            _add_real_time(evaluation, fitter, sample, section.record)
        if fold_sdfs and flags.LOOK_AHEAD.code not in entry.flags:
            evaluation.last_fold = fold_sdfs[-1]
            if leak := _leak(model, sample, section, fold_fits, fold_sdfs[-1]):
                _withhold_rank(evaluation, leak)
        if evaluation.held_out is not None and not entry.message:
            returns = evaluation.held_out[0]
            entry.diagnosis = diagnose(section, returns, np.array(fold_sdfs), design)
    return evaluation


def fit_last_fold(model: Model, section: CrossSection, seed: int = 0) -> Array | None:
    """Return the SDF fitted without the last fold, or None if there is no such fit."""
    sample = section.sample.for_model(derive_seed(seed, "model", model.name))
    try:
        return fit_afresh(model, sample.reweighted(_training_rows(len(sample))[-1]))[1]
    except probes.CANNOT_FIT:
        return None


def check_no_state_is_kept(evaluation: Evaluation, first_fit: Array) -> None:
    """Compare an evaluation with `fit_last_fold` in a process where nothing else was fitted."""
    later_fit = evaluation.last_fold
    if later_fit is not None and relative_gap(first_fit, later_fit) > leaks.SAME_ESTIMATE:
        _withhold_rank(evaluation, _KEEPS_STATE)
        evaluation.real_time = None
        evaluation.entry.reasons["sharpe_real_time"] = _KEEPS_STATE


def _leak(
    model: Model, sample: Sample, section: CrossSection, fits: list[Fit], last_sdf: Array
) -> str:
    """Say how held-out periods reach the model's portfolio, if they do."""
    blocks = folds(len(sample))
    try:
        if leaks.sees_zero_weights(model, sample, int(blocks[-1][0]), last_sdf):
            return _IGNORES_WEIGHTS
    except EstimationError as error:
        return _CANNOT_BE_PROBED.format(error=error)
    gain = 2 * leaks.carried_over(sample, section.excess_returns[0], blocks, fits)
    gain /= section.attainable[0]
    return _CARRIES_OVER.format(gain=gain) if gain > _MOST_CARRIED_OVER else ""


def _withhold_rank(evaluation: Evaluation, message: str) -> None:
    evaluation.entry.flag(flags.IGNORES_WEIGHTS)
    evaluation.entry.message, evaluation.entry.diagnosis = message, None
    evaluation.held_out = None


def _training_rows(n_obs: int) -> np.ndarray:
    """Mark the rows that count while each fold is held out, (F, T)."""
    return np.array([~np.isin(np.arange(n_obs), rows) for rows in folds(n_obs)])


class _Fitter:
    """Fits a fresh copy of the model each time, so that no fit can keep what another saw."""

    def __init__(self, model: Model, progress: Callable[[float], None], total: int) -> None:
        self._model, self._progress, self._total, self._done = model, progress, total, 0

    def fit(self, sample: Sample) -> tuple[Fit, Array, list[str]]:
        try:
            return fit_afresh(probes.fresh_copy(self._model), sample)
        finally:
            self._done += 1
            self._progress(min(self._done / self._total, 1))


def _add_folds(
    evaluation: Evaluation, fitter: _Fitter, sample: Sample, section: CrossSection
) -> tuple[list[Fit], list[Array]]:
    """Hold out each fold in turn. Return the fits and SDFs without each, or none if one fails."""
    earned, fits, sdfs = np.empty((len(section.excess_returns), len(sample))), [], []
    for rows, training in zip(folds(len(sample)), _training_rows(len(sample)), strict=True):
        try:
            fit, sdf, _ = fitter.fit(sample.reweighted(training))
            fits.append(fit)
            sdfs.append(sdf)
            for own, returns in zip(earned, section.excess_returns, strict=True):
                own[rows] = returns[rows] @ _portfolio(returns[training], sdf[training])
        except probes.CANNOT_FIT as error:
            first, last = (label(sample.periods[int(row)]) for row in rows[[0, -1]])
            evaluation.entry.message = f"It cannot be fitted without {first} to {last}. {error}"
            return [], []
    evaluation.held_out = earned
    return fits, sdfs


def _add_real_time(evaluation: Evaluation, fitter: _Fitter, sample: Sample, record: Sample) -> None:
    """From the window's midpoint, fit on all earlier rows every five years."""
    entry, cuts = evaluation.entry, refit_rows(sample)
    record = record.for_model(sample.seed)
    stop = _end_of_data(record, len(sample), evaluation.columns)
    returns, pieces = excess_returns(record), []
    for cut in range(cuts.start, stop, cuts.step):
        end = min(cut + cuts.step, stop)
        try:
            training = record.head(cut)
            fit, sdf, _ = fitter.fit(training)
            longer = record.head(end)
            whole = finite_series(fit.sdf(longer), longer, "The SDF")
            if probes.later_rows_change(fit, training, whole):
                entry.flag(flags.LOOK_AHEAD)
                entry.message = _LOOKS_AHEAD
                return
            pieces.append(returns[cut:end] @ _portfolio(returns[:cut], sdf))
        except probes.CANNOT_FIT as error:
            reason = f"There is no usable fit up to {label(record.periods[cut - 1])}. {error}"
            if cut < len(sample):
                entry.reasons["sharpe_real_time"] = reason
                return
            entry.warnings.append(f"Its record ends early. {reason}")
            break
    evaluation.real_time = np.concatenate(pieces)


def _end_of_data(record: Sample, n_obs: int, columns: list[str]) -> int:
    """Return the first row after the window in which one of the columns has no value."""
    present = np.ones(len(record) + 1, dtype=bool)
    present[-1] = False
    for name in columns:
        present[:-1] &= np.isfinite(record.history(name, 0, gaps=True))
    return n_obs + int(present[n_obs:].argmin())


def _portfolio(returns: Array, sdf: Array) -> Array:
    if sdf.mean() <= EXACT * np.abs(sdf).max():
        raise EstimationError("The SDF's mean is not positive, so it implies no portfolio.")
    return implied_portfolio(returns, sdf)


def _flag_declarations(entry: Entry, model: Model, fit: Fit, sample: Sample, sdf: Array) -> None:
    reach = look_ahead_of(model, sample)
    if reach.lead:
        entry.flag(flags.LOOK_AHEAD)
        entry.message = f"It looks ahead. {reach.sentence}"
    elif probes.looks_ahead(fit, sample):
        entry.flag(flags.LOOK_AHEAD)
        entry.message = _LOOKS_AHEAD
    if reach.timing_shift:
        entry.flag(flags.TIMING)
    if any(isinstance(warning, DoNotRank) for warning in fit.warnings):
        entry.flag(flags.DISOWNED)
    if probes.assets_read(sample) or probes.follows_the_payoffs(fit, sample, sdf):
        entry.flag(flags.READS_ASSETS)


def _design(model: Model, sample: Sample, sdf: Array, fold_sdfs: list[Array]) -> Array:
    """Return a constant and the factors of a linear model, or else a constant and the SDF.

    A model of any class is linear if its fits to the folds are those of a linear model.
    """
    if isinstance(model, LinearModel):
        with suppress(TypeError):  # A subclass with a fit of its own need not name any factors.
            return probes.fresh_copy(model).design(sample)[1]
    ones = np.ones(len(sample))
    if fold_sdfs:
        weights = np.vstack([ones, _training_rows(len(sample))])
        if (design := linear_design(sample, weights, np.array([sdf, *fold_sdfs]))) is not None:
            return design
    return np.column_stack([ones, sdf] if sdf.std() > EXACT * abs(sdf.mean()) else [ones])


def _add_rank_test(entry: Entry, sample: Sample, design: Array) -> None:
    if 1 < design.shape[1] <= len(sample.payoff_names):
        entry.p_rank = rank_test(sample.whitened.payoffs, design)[0].p_value
        if entry.p_rank > SIGNIFICANCE:
            entry.flag(flags.WEAK_FACTOR)
