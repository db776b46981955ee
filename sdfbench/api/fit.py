"""Examine one model in depth."""

from functools import partial

import pandas as pd

from sdfbench.api.progress import progress_bar
from sdfbench.api.provenance import command_line, provenance
from sdfbench.api.report import Report
from sdfbench.api.selection import DEFAULT_DATASET, add_reading, file_notes, select
from sdfbench.data.aggregation import Aggregate
from sdfbench.data.asset_sets import Assets
from sdfbench.data.inputs import Inputs
from sdfbench.engine.board_jobs import checked_identity
from sdfbench.engine.catalogue import Catalogue, DatasetSpec, ModelSpec
from sdfbench.engine.fit_job import examine, failed_detail
from sdfbench.engine.model_jobs import fit_probe
from sdfbench.errors import InputError, listed
from sdfbench.execution.consistency import consistent
from sdfbench.execution.pool import DEFAULT_TIMEOUT, Crash, Job, Workers
from sdfbench.report import fits
from sdfbench.report.document import Block
from sdfbench.results.boards import Row
from sdfbench.results.fits import Fitted
from sdfbench.scoring.settings import Settings
from sdfbench.stats.resampling import Scheme


class FitReport(Report):
    """One model's estimates, errors, tests and figures. `row` is its row on a board."""

    _kind = "fit"

    def __init__(self, result: Fitted) -> None:
        self._result = result

    @property
    def row(self) -> Row:
        return self._result.boards[0].rows[0]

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


def fit(
    model: ModelSpec,
    dataset: DatasetSpec = DEFAULT_DATASET,
    *,
    assets: Assets = None,
    start: str | None = None,
    end: str | None = None,
    conditional: bool = False,
    scaling: str | None = None,
    add: Inputs = (),
    aggregate: Aggregate | None = None,
    draws: int = 100,
    seed: int = 0,
    bootstrap: Scheme = "circular",
    block_length: int | None = None,
    jobs: int | None = None,
    timeout: float = DEFAULT_TIMEOUT,
) -> FitReport:
    """Estimate one model, with standard errors, diagnostics and figures.

    The arguments are those of `run`. Here a draw re-estimates the whole model, first stage
    included, so there are fewer by default.
    """
    data = {"dataset": dataset, "assets": assets, "start": start, "end": end}
    settings = Settings(draws=draws, seed=seed, bootstrap=bootstrap, block_length=block_length)
    with Workers(jobs, timeout) as workers:
        catalogue = Catalogue(workers)
        selection = select(
            catalogue, dataset, assets, start, end, conditional, scaling, add, aggregate
        )
        notes = file_notes(catalogue, dataset, selection.panel)
        checked_identity(selection, settings)
        entrant, *others = catalogue.entrants([model])
        if others:
            names = listed(e.label for e in (entrant, *others))
            raise InputError(f"fit takes one model, and {model} gives several: {names}.")
        job = Job(
            partial(examine, entrant, selection, settings, workers.size), not entrant.built_in
        )
        probes = [] if entrant.built_in else [fit_probe(entrant, selection)]
        with progress_bar(entrant.label) as progress, consistent(probes, workers) as crashes:
            detail = crashes[probes[0]] if crashes else workers.run_one(job, progress)
    if isinstance(detail, Crash):
        detail = failed_detail(entrant, selection, settings, detail.message)
    arguments: dict[str, object] = {**data, "conditional": conditional, "scaling": scaling}
    arguments |= {"add": add, "aggregate": aggregate, **vars(settings)}
    del arguments["full_refit"]
    detail.board.command = command_line(fit, arguments, model)
    add_reading(detail.board, selection.panel, notes)
    parts = dict(vars(detail))
    origin = provenance(detail.board.command, seed, draws)
    return FitReport(Fitted(provenance=origin, boards=[parts.pop("board")], **parts))
