"""The job behind `sdfbench fit`: one model with its errors, tests and exhibits."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from sdfbench.engine.board_jobs import not_applicable
from sdfbench.engine.catalogue import Entrant
from sdfbench.engine.selection import Selection
from sdfbench.errors import EstimationError, NotApplicable
from sdfbench.execution.pool import OnProgress
from sdfbench.exhibits import Chart, Table
from sdfbench.model.contract import Effort, Model
from sdfbench.model.linear import LinearModel
from sdfbench.results.boards import Board, Row
from sdfbench.results.diagnostic import Diagnostic
from sdfbench.results.fits import HeldOut, ParameterEstimate
from sdfbench.scoring.alone import held_out
from sdfbench.scoring.board import assemble
from sdfbench.scoring.factor_diagnostics import linear_tests
from sdfbench.scoring.row import Score, score_model
from sdfbench.scoring.settings import Settings
from sdfbench.scoring.standard_errors import parameter_errors
from sdfbench.seeds import derive_seed

# The shares of the progress bar that scoring and the held-out periods take; exhibits take the rest.
_SCORING, _HELD_OUT = 0.2, 0.1


@dataclass(kw_only=True)
class Detail:
    """A board of one model, and what only `fit` reports."""

    board: Board
    parameters: list[ParameterEstimate] = field(default_factory=list)
    error_method: str = ""
    tests: list[Diagnostic] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    charts: list[Chart] = field(default_factory=list)
    held_out: HeldOut | None = None


def examine(
    entrant: Entrant,
    rivals: Sequence[Model],
    selection: Selection,
    settings: Settings,
    jobs: int,
    progress: OnProgress,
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
            progress=lambda share: progress(_SCORING + (1 - _SCORING - _HELD_OUT) * share),
        )
        detail.parameters, detail.error_method = parameter_errors(found, settings, effort.progress)
        if isinstance(model, LinearModel):
            detail.tests = linear_tests(model, found)
        for exhibit in found.fit.exhibits(effort) if found.fit.exhibits else ():
            if isinstance(exhibit, Table):
                detail.tables.append(exhibit)
            elif isinstance(exhibit, Chart):
                detail.charts.append(exhibit)
            else:
                raise EstimationError(f"An exhibit is a Table or a Chart, not {exhibit!r}.")
        detail.held_out = held_out(
            model, rivals, sample, settings.seed, lambda s: progress(1 - _HELD_OUT * (1 - s))
        )
    return detail


def failed_detail(entrant: Entrant, selection: Selection, settings: Settings, cause: str) -> Detail:
    row = Row(model=entrant.label, status="failed", message=cause)
    return Detail(board=assemble(selection.sample(), [Score(row)], settings))
