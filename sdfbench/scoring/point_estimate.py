"""Fit one model and describe its SDF in sample."""

import math
import random
import warnings
from dataclasses import dataclass
from numbers import Integral

import numpy as np

from sdfbench.arrays import Array
from sdfbench.data.sample import Sample
from sdfbench.errors import EstimationError, listed
from sdfbench.model.contract import DoNotRank, Fit, Model, OnBound
from sdfbench.model.declarations import family_of
from sdfbench.model.series import finite_series
from sdfbench.model.windows import naming_a_window
from sdfbench.periods import label
from sdfbench.results import flags
from sdfbench.results.boards import Row
from sdfbench.stats.distances import aic_distance, squared_plus_distance
from sdfbench.stats.influence import Pricing

ARBITRAGE = "The sample holds an arbitrage, so no nonnegative SDF prices the payoffs."
# A distance below this is rounding error.
EXACT = 1e-7
# An SDF is dominated by its most extreme 1% of periods if they hold this share of its variance.
_DOMINATED = 0.5
_LARGEST_SDF = 1e100


@dataclass(frozen=True, eq=False)
class Estimate:
    """A fitted model, its SDF as it is scored, and its row so far."""

    model: Model
    sample: Sample
    fit: Fit
    pricing: Pricing
    row: Row


def fit_afresh(model: Model, sample: Sample) -> tuple[Fit, Array, list[str]]:
    """Return a model's fit, its SDF as it is scored, and every warning that it gave."""
    # A plugin that uses the global generators still gets the same numbers in any worker.
    random.seed(sample.seed)
    np.random.seed(sample.seed % 2**32)  # noqa: NPY002
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("ignore")
        for category in (UserWarning, RuntimeWarning):
            warnings.simplefilter("always", category)
        fit = _checked(model.fit(sample))
        sdf = scored_sdf(fit, sample)
    return fit, sdf, [*map(str, fit.warnings), *dict.fromkeys(str(w.message) for w in caught)]


def estimate(model: Model, sample: Sample) -> Estimate:
    with naming_a_window(model, sample):
        fit, sdf, said = fit_afresh(model, sample)
    pricing = Pricing(sdf, sample.whitened, sample.excess)
    row = Row(
        model=model.label,
        status="ok",
        family=family_of(model),
        warnings=said,
        params={str(name): finite_or_none(value) for name, value in fit.params.items()},
        diagnostics={str(name): finite_or_none(value) for name, value in fit.diagnostics.items()},
        columns=sample.columns_read,
    )
    for kind, flag in ((OnBound, flags.ON_BOUND), (DoNotRank, flags.DISOWNED)):
        if any(isinstance(warning, kind) for warning in fit.warnings):
            row.flag(flag)
    _add_distances(row, fit, pricing)
    _add_pricing_errors(row, sample, pricing)
    _add_shape(row, sample, sdf)
    return Estimate(model, sample, fit, pricing, row)


def scored_sdf(fit: Fit, sample: Sample) -> Array:
    """Return the fitted SDF, scaled to a mean of one if the returns are excess ones."""
    sdf = finite_series(fit.sdf(sample), sample, "The SDF")
    if np.abs(sdf).max() > _LARGEST_SDF:
        raise EstimationError(f"The SDF reaches {np.abs(sdf).max():.2g}. Look for an overflow.")
    if not sample.excess:
        return sdf
    mean = np.average(sdf, weights=sample.weights)
    if mean <= EXACT * np.abs(sdf[sample.weights > 0]).max():
        raise EstimationError(
            f"The SDF's mean is {mean:.3g}. On excess returns it is scaled to a mean of one, "
            "which needs a positive mean."
        )
    return np.asarray(sdf / mean)


def _checked(fit: object) -> Fit:
    if not isinstance(fit, Fit):
        raise EstimationError(f"fit must return an sdfbench.Fit; it returned {type(fit).__name__}.")
    if not callable(fit.sdf):
        raise EstimationError(
            "Fit.sdf must be a function from a sample to its SDF, not the values."
        )
    if isinstance(fit.warnings, str):
        raise EstimationError("Fit.warnings must be a list of sentences, not one string.")
    for name, count in (("n_params", fit.n_params or 0), ("n_first_stage", fit.n_first_stage)):
        if not isinstance(count, Integral) or count < 0:
            raise EstimationError(f"Fit.{name} must be a count; it is {count!r}.")
    if not 0 <= fit.first_stage_charge < math.inf:
        raise EstimationError(
            f"Fit.first_stage_charge must be 0 or more; it is {fit.first_stage_charge!r}."
        )
    return fit


def finite_or_none(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def _add_distances(row: Row, fit: Fit, pricing: Pricing) -> None:
    sdf = pricing.sdf
    row.hj = math.sqrt(pricing.squared)
    if fit.n_params is None:
        reason = "The number of parameters behind this SDF is not known."
        row.withhold(reason, "n_params", "n_params_total", "hj_aic")
    else:
        row.n_params, row.n_params_total = int(fit.n_params), int(fit.n_params + fit.n_first_stage)
        row.hj_aic = aic_distance(row.hj, row.n_params, len(sdf))
    plus = squared_plus_distance(pricing.whitened, np.ones((1, len(sdf))), sdf[None])[0]
    if math.isfinite(plus):
        row.hj_plus = math.sqrt(plus)
    else:
        row.withhold(ARBITRAGE if math.isinf(plus) else "Its solver did not converge.", "hj_plus")


def _add_pricing_errors(row: Row, sample: Sample, pricing: Pricing) -> None:
    sdf, factor = pricing.sdf, sample.whitened.factor
    row.pricing_errors = (factor.T @ pricing.errors).tolist()
    if pricing.squared > EXACT**2:
        direction = pricing.errors / math.sqrt(pricing.squared)
        row.mispriced_portfolio = np.linalg.solve(factor, direction).tolist()
    else:
        row.withhold("No portfolio is mispriced.", "mispriced_portfolio")
    if sdf.mean() > EXACT * np.abs(sdf).max():
        covariances = (sdf - sdf.mean()) @ sample.returns / len(sdf)
        row.predicted_returns = (((not sample.excess) - covariances) / sdf.mean()).tolist()
    else:
        row.withhold("The SDF's mean is not positive.", "predicted_returns")


def _add_shape(row: Row, sample: Sample, sdf: Array) -> None:
    row.sdf = sdf.tolist()
    row.sdf_mean, row.sdf_sd = float(sdf.mean()), float(sdf.std())
    negative = int(np.count_nonzero(sdf < -EXACT))
    row.negative_share = negative / len(sdf)
    if negative:
        row.warnings.append(f"The SDF is negative in {negative} of {len(sdf)} periods.")
    squares = (sdf - sdf.mean()) ** 2
    extreme = np.sort(np.argsort(squares)[-math.ceil(len(sdf) / 100) :])
    if row.sdf_sd > EXACT and (share := squares[extreme].sum() / squares.sum()) > _DOMINATED:
        dates = listed(label(sample.periods[int(t)]) for t in extreme)
        row.flag(
            flags.FEW_PERIODS, f"A few periods ({dates}) give {share:.0%} of the SDF's variance."
        )
