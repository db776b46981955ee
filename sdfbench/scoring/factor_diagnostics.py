"""The classical tests of a linear model: GRS, the GLS R² and the rank test."""

from collections.abc import Sequence

import numpy as np

from sdfbench.arrays import Array
from sdfbench.data.sample import Sample
from sdfbench.errors import NotApplicable
from sdfbench.model.linear import LinearModel
from sdfbench.results.diagnostic import Diagnostic
from sdfbench.scoring.point_estimate import Estimate
from sdfbench.scoring.probes import BILL
from sdfbench.stats.factor_tests import gls_r_squared, grs_test, rank_test


def linear_tests(model: LinearModel, estimate: Estimate) -> list[Diagnostic]:
    sample = estimate.sample
    names, design = model.design(sample)
    if len(names) == 1:
        return []
    grs, fit = Diagnostic(name="GRS F test"), Diagnostic(name="GLS R-squared")
    try:
        if not model.traded:
            raise NotApplicable("The factors are not declared as traded.")
        result = grs_test(_excess_returns(sample), design[:, 1:])
        grs.value, grs.p_value, grs.note = result.statistic, result.p_value, f"Null: {result.null}"
    except NotApplicable as reason:
        grs.note = str(reason)
    try:
        fit.value = gls_r_squared(sample.returns, design[:, 1:])
        fit.note = "Of mean returns on a constant and the betas."
    except NotApplicable as reason:
        fit.note = str(reason)
    rank, _ = rank_test(sample.whitened.payoffs, design)
    useless = Diagnostic(
        name="Rank test", value=rank.statistic, p_value=rank.p_value, note=f"Null: {rank.null}"
    )
    return [grs, fit, useless]


def _excess_returns(sample: Sample) -> Array:
    if sample.excess:
        return sample.returns
    risky: Sequence[int] = [i for i, name in enumerate(sample.asset_names) if name != BILL]
    return np.asarray(sample.returns[:, risky] - sample[BILL][:, None])
