"""Ask whether any of many candidate factors adds to a base model."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
import pandas as pd

from sdfbench.api import candidates as columns
from sdfbench.api.benchmark import TrackSpec
from sdfbench.api.own_models import base_entrant
from sdfbench.api.progress import progress_bar
from sdfbench.api.provenance import command_line, provenance
from sdfbench.api.recording import recorded
from sdfbench.api.report import Report, entry
from sdfbench.api.selection import as_list, file_notes
from sdfbench.data.extension import extended
from sdfbench.data.inputs import Inputs, Reader
from sdfbench.data.supplied import Supplied, join_supplied
from sdfbench.engine.catalogue import Catalogue, Entrant, ModelSpec
from sdfbench.engine.model_jobs import fit_probe
from sdfbench.engine.tracks import TrackData, choose_tracks
from sdfbench.errors import EstimationError, InputError, listed
from sdfbench.execution.consistency import consistent
from sdfbench.execution.pool import Crash, Job, OnProgress, Workers
from sdfbench.options import Data, Draws, Execution, ModelFiles, Reading, flat, with_options
from sdfbench.periods import label
from sdfbench.report.document import Block
from sdfbench.report.screen import document, findings, tables
from sdfbench.results.screen import Candidate, Screened, Untested
from sdfbench.results.standings import Entry
from sdfbench.scoring.screening import Base, Screen, fit_base
from sdfbench.scoring.search import score_search
from sdfbench.scoring.settings import Settings
from sdfbench.stats.resampling import Bootstrap

# With no track given, the first of these to which the files can be brought.
_USUAL_TRACKS = ("monthly", "quarterly")
# With fewer draws, a traded candidate might not pass however large its alpha.
_LEAST_DRAWS = 80


class ScreenReport(Report):
    """The result of `screen`. `report["name"]` is a candidate's entry in the JSON, as an object."""

    _kind = "screen"

    def __init__(self, result: Screened) -> None:
        self._result, self._verbose = result, False

    @property
    def finding(self) -> str:
        return " ".join(self._result.finding)

    @property
    def candidates(self) -> list[Candidate]:
        """Those that were tested, the best first."""
        return self._result.candidates

    @property
    def untested(self) -> list[Untested]:
        return self._result.untested

    @property
    def p_white(self) -> float:
        return self._result.p_white

    @property
    def p_hansen(self) -> float:
        return self._result.p_hansen

    @property
    def search_sharpe(self) -> float | None:
        return self._result.search_sharpe

    def __getitem__(self, name: str) -> Candidate:
        return entry({one.name: one for one in self.candidates}, name, "candidate")

    def __iter__(self) -> Iterator[str]:
        return (one.name for one in self.candidates)

    @property
    def warnings(self) -> list[str]:
        return self._result.warnings

    @property
    def notes(self) -> list[str]:
        return self._result.notes

    def to_frame(self) -> pd.DataFrame:
        """Return one row a column of the files. One that was not tested has the reason."""
        return tables.to_frame(self._result)

    def render(self, format: str = "table") -> str:
        text = super().render(format)
        if format == "table" and not self._verbose and document.is_cut_short(self._result):
            text += "\n--verbose and --format csv list every column, as does the page of --out.\n"
        return text

    def _content(self) -> Screened:
        return self._result

    def _document(self) -> list[Block]:
        return document.document(self._result, self._verbose)


@recorded
@with_options(
    without=["dataset", "assets", "conditional", "scaling", "full_refit", "scheduler", "cache"],
    defaults={"draws": 2000},
)
def screen(
    candidates: Inputs,
    base: ModelSpec = "ff5",
    *,
    track: TrackSpec | None = None,
    data: Data,
    traded: str | Sequence[str] = (),
    not_traded: str | Sequence[str] = (),
    reading: Reading,
    resampling: Draws,
    execution: Execution,
) -> ScreenReport:
    """Test each column of some files beside a base model, with a correction for the search.

    Args:
        candidates: Files, DataFrames or Series.
        base: Any model, given as in `run`.
        track: Gives the window and the assets. The default is monthly, or for quarterly files
            quarterly.
        traded, not_traded: Columns, files' stems or "all", which are or are not excess returns.
            Any other column is judged by how it moves.
    """
    settings = Settings(**vars(resampling))
    if settings.draws < _LEAST_DRAWS:
        raise InputError(
            f"The correction for the search needs {_LEAST_DRAWS} draws or more, not "
            f"{settings.draws}. Raise --draws."
        )
    bootstrap = Bootstrap(settings.draws, settings.seed, settings.bootstrap, settings.block_length)
    kinds: dict[str, list[str]] = {"traded": as_list(traded), "not_traded": as_list(not_traded)}
    with Workers(execution.jobs, execution.timeout) as workers:
        catalogue = Catalogue(workers)
        entrant = base_entrant(catalogue, base)
        on_track, supplied = _read(catalogue, candidates, track, data, reading)
        notes = file_notes(catalogue, on_track.track.dataset, supplied.panel)
        every = columns.columns_of(supplied)
        stated = columns.stated_kinds(every, **kinds)
        section = on_track.checked_cross_section()
        fitted = _fitted_base(entrant, on_track, settings.seed, workers)

    sample = section.sample
    untested, window = columns.short_histories(supplied, every, section, fitted.columns)
    complete, guesses = columns.complete_candidates(supplied, every, stated, section)
    reasons = Screen(section, fitted, complete).untestable()
    untested += [Untested(name=name, reason=reason) for name, reason in reasons.items()]
    usable = complete.only(np.array([name not in reasons for name in complete.names], dtype=bool))
    if not usable.names:
        raise columns.nothing_to_test(untested, window)
    tester = Screen(section, fitted, usable)
    records, p_white, p_hansen = tester.test(bootstrap)
    search_sharpe, search = score_search(tester, records) or (None, None)

    arguments = {"base": base, "track": track, **kinds, **flat(data, reading, settings)}
    files: list[object] = as_list(candidates)
    command = command_line(screen, arguments, *files)
    about_base = [*filter(None, [fitted.entry.message]), *fitted.entry.warnings]
    result = Screened(
        provenance=provenance(command, settings.seed, settings.draws),
        base=entrant.label,
        alphas_on="factors" if fitted.traded else "portfolio",
        track=on_track.track.name,
        dataset=sample.dataset,
        start=label(sample.periods[0]),
        end=label(sample.periods[-1]),
        n_obs=len(sample),
        n_assets=len(section.names),
        frequency=sample.frequency,
        data_hash=sample.data_hash,
        p_white=p_white,
        p_hansen=p_hansen,
        search_sharpe=search_sharpe,
        search=search,
        candidates=records,
        untested=untested,
        window_for_more=window,
        notes=[*notes, *guesses],
        warnings=[*supplied.panel.warnings, *(f"{entrant.label}: {text}" for text in about_base)],
    )
    result.finding = findings.finding(result)
    return ScreenReport(result)


def _read(
    catalogue: Catalogue, files: Inputs, track: TrackSpec | None, data: Data, reading: Reading
) -> tuple[TrackData, Supplied]:
    """Return the track, whose panel is what the base may read, and the candidates on it."""
    refusals = []
    for name in _USUAL_TRACKS if track is None else [track]:
        chosen = choose_tracks([name], catalogue)
        if len(chosen) != 1:
            names = listed(one.name for one in chosen)
            raise InputError(f"screen takes one track, and {name} gives several: {names}.")
        reader = Reader(reading)
        panel = extended(catalogue.dataset(chosen[0].dataset), data.add, reader)
        supplied = join_supplied(panel, ModelFiles(factors=files), reader)
        reader.check_used()
        if not supplied.factors:
            raise InputError("Give a file of candidates: a column of dates, and one for each.")
        if not supplied.unusable:
            return TrackData(chosen[0], panel, data.start, data.end), supplied
        refusals.append(" ".join(dict.fromkeys(supplied.unusable.values())))
    raise InputError(" ".join(refusals))


def _fitted_base(entrant: Entrant, data: TrackData, seed: int, workers: Workers) -> Base:
    if entrant.source is None:
        raise InputError(f"The base {entrant.label} did not load. {entrant.failure}")
    run = partial(_fit, entrant, data, seed)
    with progress_bar(entrant.label) as progress:
        if entrant.built_in:
            fitted: Base | Entry | Crash = run(progress)
        else:
            probe = fit_probe(entrant, data.selection())
            with consistent([probe], workers) as crashes:
                job = Job(run, isolated=True)
                fitted = crashes[probe] if crashes else workers.run_one(job, progress)
    if isinstance(fitted, Crash):
        raise EstimationError(f"The base {entrant.label} failed. {fitted.message}")
    if isinstance(fitted, Entry):
        raise InputError(
            f"{entrant.label} cannot be the base on track {data.track.name}. {fitted.message} "
            "Otherwise choose another with --base."
        )
    return fitted


def _fit(entrant: Entrant, data: TrackData, seed: int, progress: OnProgress) -> Base | Entry:
    with entrant.loaded() as model:
        return fit_base(model, data.cross_section(), seed, progress)
