"""One model in depth: standard errors, classical tests and the model's own exhibits."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from statistics import NormalDist

import numpy as np

from sdfbench.arrays import Array
from sdfbench.data.sample import Sample
from sdfbench.engine.assemble import assemble
from sdfbench.engine.catalogue import Entrant
from sdfbench.engine.estimate import Estimate
from sdfbench.engine.refits import MOST_FAILED
from sdfbench.engine.results import Board, Row
from sdfbench.engine.runner import not_applicable
from sdfbench.engine.scoring import Score, derivatives_of, score_model
from sdfbench.engine.settings import Selection, Settings
from sdfbench.engine.verdict import SIGNIFICANCE
from sdfbench.engine.workers import Progress
from sdfbench.errors import EstimationError, InputError, NotApplicable
from sdfbench.exhibits import Chart, Table
from sdfbench.model.contract import Effort
from sdfbench.model.linear import LinearModel
from sdfbench.seeds import derive_seed
from sdfbench.stats.diagnostic import Diagnostic
from sdfbench.stats.factor_tests import gls_r_squared, grs_test, rank_test
from sdfbench.stats.influence import Derivatives
from sdfbench.stats.specification import LEVEL
from sdfbench.stats.variance import long_run_variance

_BILL = "tbill"
# The share of the progress bar that scoring takes; exhibits take the rest.
_SCORING = 0.2


@dataclass(kw_only=True)
class Parameter:
    """An estimate with its standard error and 95% interval, or the reason why it has none."""

    name: str
    estimate: float | None
    standard_error: float | None = None
    interval: tuple[float, float] | None = None
    reason: str = ""


@dataclass(kw_only=True)
class Detail:
    """A board of one model, and what only `fit` reports."""

    board: Board
    parameters: list[Parameter] = field(default_factory=list)
    error_method: str = ""
    tests: list[Diagnostic] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    charts: list[Chart] = field(default_factory=list)


def examine(
    entrant: Entrant, selection: Selection, settings: Settings, jobs: int, progress: Progress
) -> Detail:
    """Fit one model and work out everything that `sdfbench fit` shows. This runs in a worker."""
    sample, panel = selection.sample(), selection.panel
    with entrant.loaded() as model:
        try:
            score, found = score_model(
                model, sample, settings, panel.look_ahead, lambda s: progress(_SCORING * s)
            )
        except NotApplicable as reason:
            unscored = Score(not_applicable(entrant, reason))
            return Detail(board=assemble(sample, [unscored], settings, notes=panel.notes))
        score.row.description, score.row.citation = model.description, str(model.citation)
        detail = Detail(board=assemble(sample, [score], settings, notes=panel.notes))
        effort = Effort(
            draws=settings.draws,
            seed=derive_seed(settings.seed, "exhibits"),
            jobs=jobs,
            progress=lambda share: progress(_SCORING + (1 - _SCORING) * share),
        )
        detail.parameters, detail.error_method = parameter_errors(found, settings, effort.progress)
        if isinstance(model, LinearModel):
            detail.tests = _linear_tests(model, found)
        for exhibit in found.fit.exhibits(effort) if found.fit.exhibits else ():
            if isinstance(exhibit, Table):
                detail.tables.append(exhibit)
            elif isinstance(exhibit, Chart):
                detail.charts.append(exhibit)
            else:
                raise EstimationError(f"An exhibit is a Table or a Chart, not {exhibit!r}.")
    return detail


def failed_detail(entrant: Entrant, selection: Selection, settings: Settings, cause: str) -> Detail:
    row = Row(model=entrant.label, status="failed", message=cause)
    return Detail(board=assemble(selection.sample(), [Score(row)], settings))


def parameter_errors(
    found: Estimate, settings: Settings, progress: Progress = lambda share: None
) -> tuple[list[Parameter], str]:
    """Give each estimate an error that does not assume the model is true, and name the method."""
    parameters = [Parameter(name=name, estimate=value) for name, value in found.row.params.items()]
    derivatives = derivatives_of(found)
    try:
        if found.fit.n_first_stage and found.fit.exhibits:
            raise NotApplicable("It would ignore the first stage. See the model's own tables.")
        if derivatives:
            errors = _robust_errors(found, derivatives)
            method = "Errors are robust to misspecification and to serial correlation."
            method += " They hold the first stage fixed." if found.fit.n_first_stage else ""
        else:
            errors = _bootstrap_errors(found, settings, progress) if parameters else {}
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


def _robust_errors(found: Estimate, derivatives: Derivatives) -> dict[str, float]:
    if not derivatives.names:
        return {}
    influence, _ = found.pricing.parameter_influence(derivatives)
    errors = np.sqrt(np.diag(long_run_variance(influence)) / len(influence))
    return dict(zip(derivatives.names, errors.tolist(), strict=True))


def _bootstrap_errors(found: Estimate, settings: Settings, progress: Progress) -> dict[str, float]:
    if settings.draws < 2:
        raise NotApplicable("Its errors need bootstrap draws.")
    names, drawn = list(found.fit.params), []
    for done, [weights] in enumerate(settings.resampling().batches(len(found.sample), 1)):
        progress(done / settings.draws)
        try:
            params = found.model.fit(found.sample.reweighted(weights)).params
            drawn.append([params.get(name, math.nan) for name in names])
        except (EstimationError, InputError, NotApplicable, np.linalg.LinAlgError):
            continue  # Counted below.
    failed = settings.draws - len(drawn)
    if failed > MOST_FAILED * settings.draws:
        raise NotApplicable(f"Re-estimation failed in {failed} of {settings.draws} draws.")
    if failed:
        found.row.warnings.append(f"The standard errors leave out {failed} draws that failed.")
    return dict(zip(names, np.std(drawn, axis=0, ddof=1).tolist(), strict=True))


def _linear_tests(model: LinearModel, found: Estimate) -> list[Diagnostic]:
    sample = found.sample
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
    rank, weakest = rank_test(sample.whitened.payoffs, design)
    if rank.p_value > SIGNIFICANCE:
        found.row.warnings.append(
            f"A factor may be useless, most likely {names[weakest]}: the rank test has p = "
            f"{rank.p_value:.2f}. If so, the errors and tests are unreliable."
        )
    useless = Diagnostic(
        name="Rank test", value=rank.statistic, p_value=rank.p_value, note=f"Null: {rank.null}"
    )
    return [grs, fit, useless]


def _excess_returns(sample: Sample) -> Array:
    if sample.excess:
        return sample.returns
    risky: Sequence[int] = [i for i, name in enumerate(sample.asset_names) if name != _BILL]
    return np.asarray(sample.returns[:, risky] - sample[_BILL][:, None])
