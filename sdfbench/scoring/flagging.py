"""Find the reasons not to take a row's distance at face value."""

import math

import numpy as np

from sdfbench.arrays import Array
from sdfbench.errors import listed
from sdfbench.model.linear import LinearModel
from sdfbench.periods import label
from sdfbench.results import flags
from sdfbench.results.boards import SIGNIFICANCE
from sdfbench.scoring.point_estimate import Estimate
from sdfbench.scoring.probes import assets_read, follows_the_payoffs
from sdfbench.stats.factor_tests import rank_test
from sdfbench.stats.specification import too_good_p_value

_TOO_GOOD = 0.005
_MISPRICED = 0.05
# A spike is this far from the SDF's mean, and without it the distance changes by this share.
_LEAST_SPIKE, _SETS_DISTANCE = 5.0, 0.15


def lone_period(estimate: Estimate) -> str | None:
    """Flag a row whose distance one period sets, and return the reason not to test it.

    Such a row is so noisy that it would also stay in every confidence set, and take the power of
    every other row's reality check.
    """
    sdf, hj = estimate.pricing.sdf, math.sqrt(estimate.pricing.squared)
    squares = (sdf - sdf.mean()) ** 2
    worst = int(squares.argmax())
    if squares[worst] <= max(squares.sum() / 2, _LEAST_SPIKE**2):
        return None
    # The other periods share out the spike, which keeps the SDF's mean.
    others = np.delete(sdf, worst).mean()
    calm = np.where(np.arange(len(sdf)) == worst, others, sdf)
    calm = calm * sdf.mean() / others if others > 0 else calm
    without = math.sqrt(estimate.sample.criterion.squared_distance(calm[None])[0])
    if abs(without - hj) <= _SETS_DISTANCE * hj and abs(sdf[worst]) <= max(len(sdf) / 4, 20):
        return None
    reason = (
        f"The SDF is {sdf[worst]:,.0f} in {label(estimate.sample.periods[worst])}, and that one "
        "period sets its distance, so tests on it are not valid."
    )
    estimate.row.flag(flags.ONE_PERIOD, f"{reason} Do not rank this distance.")
    return reason


def flag_test_assets(estimate: Estimate) -> None:
    """Flag an SDF that reads a risky test asset by name, or moves when the payoffs do."""
    named = assets_read(estimate.sample)
    if named or follows_the_payoffs(estimate.fit, estimate.sample, estimate.pricing.sdf):
        which = f" ({listed(named)})" if named else ""
        estimate.row.flag(
            flags.READS_ASSETS,
            f"Its SDF is built from the test assets{which}, so a good fit to them is partly "
            "mechanical. Look at its held-out assets.",
        )


def flag_fit_by_construction(estimate: Estimate) -> None:
    row, sample = estimate.row, estimate.sample
    if (row.n_params or 0) >= len(sample.payoff_names) - sample.excess:
        row.flag(flags.BY_CONSTRUCTION, "It has a free parameter for every payoff.")
    elif too_good_p_value(estimate.pricing, row.n_params_charged or 0) < _TOO_GOOD:
        row.flag(
            flags.BY_CONSTRUCTION,
            f"Its distance of {row.hj:.3f} is far below what sampling noise leaves even a true "
            "model, so it was most likely built from these very returns.",
        )


def flag_wrong_mean(estimate: Estimate) -> None:
    if estimate.sample.excess:
        return
    price = float(np.mean(estimate.pricing.sdf * estimate.sample.returns.mean(axis=1)))
    if abs(price - 1) > _MISPRICED:
        estimate.row.flag(
            flags.WRONG_MEAN, f"It values a dollar in the average asset at {price:.2f}."
        )


def add_rank_test(estimate: Estimate, design: Array | None) -> None:
    """Test a linear model's factors. `design` holds the regressors of any other linear SDF."""
    row, sample = estimate.row, estimate.sample
    names = None
    if isinstance(estimate.model, LinearModel):
        names, design = estimate.model.design(sample)
    if design is None or not 1 < design.shape[1] <= len(sample.payoff_names):
        row.withhold("The rank test is for linear models with a factor.", "p_rank")
    elif np.ptp(design[:, 0]) or not np.ptp(design[:, 1:], axis=0).all():
        row.withhold("The rank test needs a constant, and then the factors.", "p_rank")
    else:
        test, weakest = rank_test(sample.whitened.payoffs, design)
        row.p_rank = test.p_value
        if test.p_value > SIGNIFICANCE:
            likely = f", most likely {names[weakest]}" if names else ""
            row.flag(
                flags.WEAK_FACTOR,
                f"A factor may be useless{likely}: the rank test has p = {test.p_value:.2f}. If "
                "so, the errors and tests are unreliable.",
            )
