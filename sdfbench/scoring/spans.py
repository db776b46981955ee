"""Recognise a model's family from the SDFs that it gives under several row weights."""

import numpy as np

from sdfbench.arrays import Array
from sdfbench.data.sample import Sample
from sdfbench.scoring.draws import relative_gap
from sdfbench.scoring.point_estimate import EXACT
from sdfbench.stats.criterion import Criterion
from sdfbench.stats.influence import span
from sdfbench.stats.linear import linear_coefficients

# Two searches for one minimum agree to within this share of the SDF's size.
_SAME_ESTIMATE = 1e-3
_PROBLEMS_SOLVED = 6


def count_directions(sample: Sample, sdfs: Array) -> int:
    """Return in how many directions the (B, T) `sdfs` differ, in levels or, if fewer, in logs.

    On excess returns an SDF's level is not estimated, so it does not count.
    """
    if sample.excess:
        sdfs = sdfs / sdfs.mean(axis=1, keepdims=True)
    forms = [sdfs]
    if (sdfs > 0).all():
        logs = np.log(sdfs)
        forms.append(logs - logs.mean(axis=1, keepdims=True) if sample.excess else logs)
    return min(int(_basis(form[1:] - form[0], sdfs).shape[1]) for form in forms)


def linear_design(sample: Sample, weights: Array, sdfs: Array) -> Array | None:
    """Return a constant and factors, (T, k), if the (B, T) `sdfs` are that linear model's fits.

    So they span a constant, and each is the best SDF in that span under its row of `weights`.
    """
    factors = _basis(sdfs - sdfs.mean(axis=1, keepdims=True), sdfs)
    design = np.column_stack([np.ones(len(sample)), factors])
    if not design.shape[1] == _basis(sdfs, sdfs).shape[1] <= len(sample.payoff_names):
        return None
    some = weights[:_PROBLEMS_SOLVED] / weights[:_PROBLEMS_SOLVED].mean(axis=1, keepdims=True)
    criterion, usable = Criterion.weighted(sample.whitened, some, sample.excess)
    best = criterion.normalised(linear_coefficients(criterion, design) @ design.T)
    return design if agree(best, sdfs[:_PROBLEMS_SOLVED][usable]) else None


def agree(sdfs: Array, others: Array) -> bool:
    """Tell whether two ways to fit give the same SDFs, and fail on the same problems."""
    return all(
        relative_gap(one, other) < _SAME_ESTIMATE or (np.isnan(one[0]) and np.isnan(other[0]))
        for one, other in zip(sdfs, others, strict=True)
    )


def _basis(vectors: Array, sdfs: Array) -> Array:
    """Return a basis, (T, d), of the (B, T) `vectors`, less what is rounding error in `sdfs`."""
    return span(vectors.T, floor=EXACT * float(np.linalg.norm(sdfs)))
