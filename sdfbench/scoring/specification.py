"""How sure a row's distance and pricing errors are, and the test that they are zero."""

import numpy as np

from sdfbench.arrays import Array
from sdfbench.errors import EstimationError
from sdfbench.scoring.draws import Reestimates
from sdfbench.scoring.point_estimate import EXACT, Estimate
from sdfbench.scoring.refits import Refitter
from sdfbench.seeds import derive_seed
from sdfbench.stats.influence import Derivatives, span
from sdfbench.stats.optimism import winsorised_mean
from sdfbench.stats.specification import (
    distance_interval,
    estimation_gain,
    sampling_noise,
    specification_p_value,
)
from sdfbench.stats.variance import long_run_variance

# Row weights move by up to this much to reveal the directions in which estimation moves an SDF.
_NUDGE = 0.05
_EXTRA_NUDGES = 30
_NO_DRAWS = "It needs bootstrap draws in which the model can be estimated again."


def add_interval(
    estimate: Estimate, derivatives: Derivatives | None, reestimates: Reestimates | None
) -> None:
    """Centre the interval at HJ², less what noise adds to it, plus what fitting takes from it."""
    pricing = estimate.pricing
    if pricing.squared < EXACT**2:
        estimate.row.withhold("The interval holds only for a distance above zero.", "hj_interval")
    elif derivatives or reestimates:
        if derivatives:
            gain = estimation_gain(pricing, derivatives.first)
        elif reestimates:
            gain = max(winsorised_mean(reestimates.worse_on_sample), 0)
        estimate.row.hj_interval = distance_interval(pricing, bias=sampling_noise(pricing) - gain)
    else:
        estimate.row.withhold(_NO_DRAWS, "hj_interval")


def add_pricing_error_ses(
    estimate: Estimate, derivatives: Derivatives | None, reestimates: Reestimates | None
) -> None:
    """Give each pricing error a standard error that allows for the estimated parameters.

    The influence function of e = E[mR - p] is m_t R_t - p_t + E[R ∂m/∂b'] h_t, where h is that
    of the parameters. Without derivatives, the errors' spread over the draws is taken.
    """
    sample, pricing = estimate.sample, estimate.pricing
    if derivatives:
        terms = pricing.sdf[:, None] * sample.payoffs - sample.prices
        try:
            if derivatives.names:
                slopes = derivatives.first.T @ sample.payoffs / len(sample)
                terms += pricing.parameter_influence(derivatives)[0] @ slopes
        except EstimationError as reason:
            estimate.row.withhold(str(reason), "pricing_error_ses")
        else:
            variances = np.diag(long_run_variance(terms)) / len(sample)
            estimate.row.pricing_error_ses = np.sqrt(variances).tolist()
    elif reestimates:
        estimate.row.pricing_error_ses = reestimates.errors.std(axis=0).tolist()
    else:
        estimate.row.withhold(_NO_DRAWS, "pricing_error_ses")


def add_specification_test(
    estimate: Estimate, derivatives: Derivatives | None, refitter: Refitter
) -> None:
    row, fit = estimate.row, estimate.fit
    tangent = derivatives.first if derivatives else _tangent_from_refits(estimate, refitter)
    row.p_spec = specification_p_value((estimate.pricing, tangent))
    if row.p_spec is None:
        row.withhold("The parameters leave no pricing error to test.", "p_spec")
    if fit.n_params and not derivatives and tangent.shape[1] < fit.n_params:
        row.caveats.append(
            f"The specification test counts only {tangent.shape[1]} of its {fit.n_params} "
            f"{'parameter' if fit.n_params == 1 else 'parameters'} as free, and may reject too "
            "seldom."
        )


def _tangent_from_refits(estimate: Estimate, refitter: Refitter) -> Array:
    """Find the span of ∂m/∂b from how the SDF responds to small changes in the row weights."""
    sdf, n_params = estimate.pricing.sdf, estimate.fit.n_params
    if not n_params:
        return np.empty((len(sdf), 0))
    rng = np.random.default_rng(derive_seed(estimate.sample.seed, "tangent"))
    weights = 1 + _NUDGE * rng.uniform(-1, 1, (n_params + _EXTRA_NUDGES, len(sdf)))
    weights /= weights.mean(axis=1, keepdims=True)
    moves = refitter.under(weights) - sdf
    moves = moves[np.isfinite(moves).all(axis=1)].T
    # What is far smaller than the main movement is curvature or the optimiser's noise.
    floor = max(1e-3 * np.linalg.norm(moves), EXACT * np.linalg.norm(sdf))
    return span(moves, floor=float(floor))[:, :n_params]
