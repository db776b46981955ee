"""Standard errors of a model's parameters, which do not assume that the model is true."""

import math
from collections.abc import Callable
from dataclasses import replace
from statistics import NormalDist

import numpy as np

from sdfbench.errors import EstimationError, InputError, NotApplicable
from sdfbench.results.fits import ParameterEstimate
from sdfbench.scoring.point_estimate import Estimate
from sdfbench.scoring.refits import MOST_FAILED
from sdfbench.scoring.row import derivatives_of
from sdfbench.scoring.settings import Settings
from sdfbench.stats.influence import Derivatives
from sdfbench.stats.specification import LEVEL
from sdfbench.stats.variance import long_run_variance


def parameter_errors(
    estimate: Estimate, settings: Settings, progress: Callable[[float], None] = lambda share: None
) -> tuple[list[ParameterEstimate], str]:
    """Give each estimate an error that does not assume the model is true, and name the method."""
    parameters = [
        ParameterEstimate(name=name, estimate=value) for name, value in estimate.row.params.items()
    ]
    derivatives = derivatives_of(estimate)
    try:
        if estimate.fit.n_first_stage and estimate.fit.exhibits:
            raise NotApplicable(
                "Errors here would ignore the first stage. See the model's own tables."
            )
        # Errors that hold a first stage can be far too small, so draws are used if there are any.
        if derivatives and not (estimate.fit.n_first_stage and settings.draws >= 2):
            errors = _robust_errors(estimate, derivatives)
            method = "Errors are robust to misspecification and to serial correlation."
            method += " They hold the first stage fixed." if estimate.fit.n_first_stage else ""
        else:
            errors = _bootstrap_errors(estimate, settings, progress) if parameters else {}
            method = f"Errors come from {settings.draws} block-bootstrap re-estimations."
    except (EstimationError, NotApplicable) as reason:
        return [replace(parameter, reason=str(reason)) for parameter in parameters], ""
    reach = NormalDist().inv_cdf((1 + LEVEL) / 2)
    for parameter in parameters:
        value, error = parameter.estimate, errors.get(parameter.name, math.nan)
        if value is None or not error > 1e-12 * abs(value):
            parameter.reason = "It is on a bound, or is not estimated."
        else:
            parameter.standard_error = error
            parameter.interval = (value - reach * error, value + reach * error)
    return parameters, method


def _robust_errors(estimate: Estimate, derivatives: Derivatives) -> dict[str, float]:
    if not derivatives.names:
        return {}
    influence, _ = estimate.pricing.parameter_influence(derivatives)
    errors = np.sqrt(np.diag(long_run_variance(influence)) / len(influence))
    return dict(zip(derivatives.names, errors.tolist(), strict=True))


def _bootstrap_errors(
    estimate: Estimate, settings: Settings, progress: Callable[[float], None]
) -> dict[str, float]:
    if settings.draws < 2:
        raise NotApplicable("Its errors need bootstrap draws.")
    names, drawn = list(estimate.fit.params), []
    for done, [weights] in enumerate(settings.resampling().batches(len(estimate.sample), 1)):
        progress(done / settings.draws)
        try:
            params = estimate.model.fit(estimate.sample.reweighted(weights)).params
            drawn.append([params.get(name, math.nan) for name in names])
        except (EstimationError, InputError, NotApplicable, np.linalg.LinAlgError):
            continue  # Counted below.
    failed = settings.draws - len(drawn)
    if failed > MOST_FAILED * settings.draws:
        raise NotApplicable(f"Re-estimation failed in {failed} of {settings.draws} draws.")
    if failed:
        estimate.row.warnings.append(f"The standard errors leave out {failed} draws that failed.")
    return dict(zip(names, np.std(drawn, axis=0, ddof=1).tolist(), strict=True))
