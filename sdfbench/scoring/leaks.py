"""Find out whether held-out periods reach a model's portfolio, by changing them."""

from collections.abc import Iterator, Sequence

import numpy as np

from sdfbench.arrays import Array
from sdfbench.data.sample import Sample
from sdfbench.errors import EstimationError
from sdfbench.model.contract import Fit, Model
from sdfbench.scoring.draws import relative_gap
from sdfbench.scoring.point_estimate import fit_afresh, scored_sdf
from sdfbench.scoring.probes import fresh_copy, is_a_return
from sdfbench.seeds import derive_seed
from sdfbench.stats.sharpe import implied_portfolio

# Two searches for one minimum agree to within this share of the SDF's size.
SAME_ESTIMATE = 1e-4
# How far a probe moves the mean of a return, and of any other series, in standard deviations.
_RETURN_SHIFT, _OTHER_SHIFT = 2.5, 0.5
# A long step also changes the variances that a rolling window sees, so it measures no gain.
_STEP, _LONG_STEP = 0.25, 2.0


def sees_zero_weights(model: Model, sample: Sample, trained_on: int, sdf: Array) -> bool:
    """Tell whether a fit depends on periods of zero weight, by changing the later half of them.

    `sdf` is the fit in which only the first `trained_on` periods have a weight. The earlier half
    of the others stay, because an estimator may look a few periods past each row that it counts.

    Raises:
        EstimationError: The model fails on every changed sample, which also shows that it reads
            those periods, though perhaps only to give its SDF there.
    """
    weights = np.arange(len(sample)) < trained_on
    lead = max(sample.leads_read.values(), default=0)
    first = trained_on + max((len(sample) - trained_on) // 2, lead)
    if first >= len(sample):
        return False
    tried, failure = 0, ""
    for changed in _with_other_values(sample, first):
        try:
            other = fit_afresh(fresh_copy(model), changed.reweighted(weights))[1]
        except Exception as error:  # These data are invented, so the fault is not the model's.
            failure = str(error)
            continue
        if relative_gap(sdf[:trained_on], other[:trained_on]) > SAME_ESTIMATE:
            return True
        if (tried := tried + 1) == 2:
            break
    if not tried:
        raise EstimationError(failure)
    return False


def _with_other_values(sample: Sample, first: int) -> Iterator[Sample]:
    """Yield samples in which each series that the model has read is changed from row `first` on.

    In the first two its mean is moved up or down, far enough to change even a choice among a few
    candidates. It still varies, and stays within its range. The last only reverses those rows.
    """
    unrecorded = sample.for_model(sample.seed)
    names = dict.fromkeys([*sample.asset_names, *sample.columns_read])
    series = {name: unrecorded.history(name, 0, gaps=True) for name in names}
    shifts = [_RETURN_SHIFT if is_a_return(sample, name) else _OTHER_SHIFT for name in names]
    for side in (1, -1, 0):
        changed = {}
        for i, (name, values) in enumerate(series.items()):
            later, mean = values[first:][::-1], np.nanmean(values)
            if side:
                end = np.nanmax(values) if side * (-1) ** i > 0 else np.nanmin(values)
                share = min(shifts[i] * np.nanstd(values) / (abs(end - mean) or 1), 0.9)
                later = later + share * (end - later)
            changed[name] = np.append(values[:first], later)
        yield sample.with_values(changed)


def carried_over(
    sample: Sample, returns: Array, folds: Sequence[np.ndarray], fits: Sequence[Fit]
) -> float:
    """Return what the mean held-out return gains because the SDF carries a fold's returns forward.

    An SDF that is built from a rolling window holds a fold's returns in the training rows after
    it, and so do the weights w. With the fit held, the fold's mean returns are moved by ±hδ, where
    δ is random with the covariance of those means. By Stein's lemma, δ'(w₊ - w₋)/(2h) estimates
    the covariance of w with the fold's mean, which is the gain.

    Args:
        returns: The excess returns, (T, N).
        folds, fits: The rows of each fold, and the fit without them.
    """
    unrecorded = sample.for_model(sample.seed)
    names = dict.fromkeys([*sample.asset_names, *sample.columns_read])
    series = np.column_stack([unrecorded.history(name, 0, gaps=True) for name in names])
    centred = returns - returns.mean(axis=0)
    basis = np.linalg.qr(centred)[0] / np.sqrt(len(sample))
    loadings = np.nan_to_num(series - np.nanmean(series, axis=0)).T @ basis
    rng = np.random.default_rng(derive_seed(0, "carried over"))
    shocks = [rng.choice([-1.0, 1.0], returns.shape[1]) / np.sqrt(len(rows)) for rows in folds]

    def portfolio_gap(fold: int, step: float) -> Array:
        """Return w₊ - w₋."""
        training, weights = ~np.isin(np.arange(len(sample)), folds[fold]), []
        for sign in (1, -1):
            moved = series + sign * step * np.outer(~training, loadings @ shocks[fold])
            changed = sample.with_values(dict(zip(names, moved.T, strict=True)))
            try:
                sdf = scored_sdf(fits[fold], changed.reweighted(training))
            except Exception:  # An SDF that cannot take these values shows nothing.
                return np.zeros(returns.shape[1])
            weights.append(implied_portfolio(returns[training], sdf[training]))
        return weights[0] - weights[1]

    # If a long step in the first fold reaches no later row, then no fold does.
    if not portfolio_gap(0, _LONG_STEP).any():
        return 0.0
    gains = [
        (centred.T @ basis @ shocks[fold]) @ portfolio_gap(fold, _STEP) / (2 * _STEP)
        for fold in range(len(folds) - 1)
    ]
    return float(sum(gains)) / len(folds)
