"""Examine one model in depth."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd

from sdfbench.api.own_models import OwnModels
from sdfbench.api.progress import progress_bar
from sdfbench.api.provenance import command_line, provenance
from sdfbench.api.recording import recorded
from sdfbench.api.report import Report
from sdfbench.api.selection import add_reading, file_notes, own_window, select
from sdfbench.engine.board_jobs import checked_identity
from sdfbench.engine.catalogue import Catalogue, Entrant, ModelSpec
from sdfbench.engine.fit_job import Detail, examine, failed_detail
from sdfbench.engine.model_jobs import fit_probe
from sdfbench.engine.selection import Selection
from sdfbench.errors import InputError, listed
from sdfbench.execution.consistency import consistent
from sdfbench.execution.pool import Crash, Job, Workers
from sdfbench.model.contract import Model
from sdfbench.model.linear import LinearModel
from sdfbench.options import Data, Draws, Execution, ModelFiles, Reading, flat, with_options
from sdfbench.report import fits
from sdfbench.report.document import Block
from sdfbench.results.boards import Row
from sdfbench.results.fits import Fitted, HeldOut
from sdfbench.results.standings import BASELINE, STATISTICAL
from sdfbench.scoring.settings import Settings


class FitReport(Report):
    """One model's estimates, errors, tests and figures. `row` is its row on a board."""

    _kind = "fit"

    def __init__(self, result: Fitted) -> None:
        self._result = result

    @property
    def row(self) -> Row:
        return self._result.boards[0].rows[0]

    @property
    def held_out(self) -> HeldOut | None:
        """Its score on held-out periods, and in `row.diagnosis` why that is no higher."""
        return self._result.held_out

    @property
    def warnings(self) -> list[str]:
        return [*self._result.boards[0].warnings, *self.row.warnings]

    @property
    def notes(self) -> list[str]:
        return self._result.boards[0].notes

    @property
    def failed(self) -> bool:
        return self.row.status == "failed"

    def to_frame(self) -> pd.DataFrame:
        """Return the estimates, with their standard errors and 95% intervals."""
        return pd.DataFrame(
            [
                [p.name, p.estimate, p.standard_error, *(p.interval or (None, None))]
                for p in self._result.parameters
            ],
            columns=["parameter", "estimate", "standard_error", "low", "high"],
        )

    def _content(self) -> Fitted:
        return self._result

    def _document(self) -> list[Block]:
        return fits.document(self._result)


@recorded
@with_options(
    positional=["dataset"],
    without=["sdfs", "full_refit", "scheduler", "cache"],
    defaults={"draws": 100},
)
def fit(
    model: ModelSpec | None = None,
    *,
    data: Data,
    files: ModelFiles,
    reading: Reading,
    resampling: Draws,
    execution: Execution,
) -> FitReport:
    """Estimate one model, with standard errors, diagnostics and figures.

    The model is given as in `run`, or else by `factors`. Here a draw re-estimates the whole
    model, first stage included, so there are fewer by default. If the model lacks some of the
    default window, the nearest one that works is used.
    """
    settings = Settings(**vars(resampling))
    with Workers(execution.jobs, execution.timeout) as workers:
        catalogue = Catalogue(workers)
        selection, own = select(catalogue, data, files, reading)
        own.check_usable()
        selection = replace(selection, panel=own.supplied.panel)
        notes = file_notes(catalogue, data.dataset, selection.panel)
        checked_identity(selection, settings)
        entrant = _only_entrant(model, own)
        examined = partial(_examined, entrant, _rivals(catalogue), settings, workers)
        detail, window_note = examined(selection), ""
        if found := own_window(selection, detail.board.rows[0].window_that_works, entrant.label):
            selection, window_note = found
            detail = examined(selection)
    named = [] if model is None else [model]
    detail.board.command = command_line(fit, flat(data, files, reading, settings), *named)
    add_reading(detail.board, selection.panel, notes)
    parts = dict(vars(detail))
    origin = provenance(detail.board.command, settings.seed, settings.draws)
    boards = [parts.pop("board")]
    return FitReport(Fitted(provenance=origin, boards=boards, window_note=window_note, **parts))


def _rivals(catalogue: Catalogue) -> list[Model]:
    """Return the built-in models of traded factors, and the constant. Their fits cost little."""
    models = (one.item for one in catalogue.registry().models.values() if one.plugin.built_in)
    return [
        model
        for model in models
        if isinstance(model, LinearModel)
        and model.family != STATISTICAL
        and (model.traded or model.family == BASELINE)
    ]


def _examined(
    entrant: Entrant,
    rivals: list[Model],
    settings: Settings,
    workers: Workers,
    selection: Selection,
) -> Detail:
    run = partial(examine, entrant, rivals, selection, settings, workers.size)
    probes = [] if entrant.built_in else [fit_probe(entrant, selection)]
    with progress_bar(entrant.label) as progress, consistent(probes, workers) as crashes:
        job = Job(run, not entrant.built_in)
        detail = crashes[probes[0]] if crashes else workers.run_one(job, progress)
    if isinstance(detail, Crash):
        return failed_detail(entrant, selection, settings, detail.message)
    return detail


def _only_entrant(model: ModelSpec | None, own: OwnModels) -> Entrant:
    entrants = own.entrants()
    if isinstance(model, str) and own.label(model) in own.names:
        return next(entrant for entrant in entrants if entrant.label == own.label(model))
    if model is not None and entrants:
        raise InputError(
            f"fit takes one model, and got both {model} and {listed(own.names)}. To add the file's "
            f"factors to those of {model}, write --base {model} in its place."
        )
    if entrants[1:]:
        raise InputError(
            f"fit takes one model, and the files give several: {listed(own.names)}. Add --join to "
            "make them one."
        )
    if isinstance(model, str) and Path(model).is_file() and Path(model).suffix not in ("", ".py"):
        raise InputError(
            f"{model} is not a .py file. For a file of factors, write --factors {model}."
        )
    if model is not None:
        entrants = own.catalogue.entrants([model])
    if not entrants:
        raise InputError("Name the model to fit, such as ff3, or give it as --factors FILE.")
    if entrants[1:]:
        names = listed(entrant.label for entrant in entrants)
        raise InputError(f"fit takes one model, and {model} gives several: {names}.")
    return entrants[0]
