"""Find out what a model sees, by changing data that it should not see."""

import copy
from contextlib import suppress
from typing import TypeVar

import numpy as np

from sdfbench.arrays import Array
from sdfbench.data.names import FACTORS
from sdfbench.data.sample import Sample
from sdfbench.errors import EstimationError, InputError, NotApplicable
from sdfbench.model.contract import Fit, Model
from sdfbench.model.series import finite_series
from sdfbench.scoring.draws import relative_gap
from sdfbench.scoring.point_estimate import scored_sdf

M = TypeVar("M", bound=Model)

CANNOT_FIT = (EstimationError, InputError, NotApplicable, np.linalg.LinAlgError)
BILL, MARKET = "tbill", "mkt_rf"

# A series counts as a return if the test assets explain this share of its variance.
_SPANNED = 0.25
_SAME_VALUES = 1e-8


def fresh_copy(model: M) -> M:
    """Return a copy that shares no state with the model, as far as that state can be copied."""
    other = copy.copy(model)
    for name, value in getattr(model, "__dict__", {}).items():
        with suppress(Exception):  # Such as an open file, which holds no estimate.
            vars(other)[name] = copy.deepcopy(value)
    return other


def is_a_return(sample: Sample, name: str) -> bool:
    """Tell whether a column is a standard factor, or one that the test assets largely explain."""
    if name in (*FACTORS, *sample.asset_names):
        return True
    values = sample.for_model(sample.seed).history(name, 0, gaps=True)
    centred = np.nan_to_num(values - np.nanmean(values))
    basis = np.linalg.qr(sample.returns - sample.returns.mean(axis=0))[0]
    by_chance = basis.shape[1] / len(sample)
    share = by_chance + (1 - by_chance) * _SPANNED
    return bool(np.square(centred @ basis).sum() > share * (centred @ centred))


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
