"""Run the standard benchmark, with any newcomers beside the built-in models."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from sdfbench.api.entries import FolderEntry, TrackEntries, on_track, read_entries
from sdfbench.api.leaderboard import Leaderboard
from sdfbench.api.listings import dataset_facts
from sdfbench.api.own_models import OwnModels, own_models
from sdfbench.api.progress import progress_bar
from sdfbench.api.provenance import command_line, provenance
from sdfbench.api.recording import recorded
from sdfbench.api.selection import add_reading, as_list, file_notes
from sdfbench.data.extension import extended
from sdfbench.data.full.recipes import RECIPES
from sdfbench.data.inputs import Reader
from sdfbench.data.panel import Panel
from sdfbench.data.supplied import join_supplied
from sdfbench.engine.board_jobs import BoardPlan, compute_boards
from sdfbench.engine.catalogue import Catalogue, ModelSpec
from sdfbench.engine.tracks import (
    ALL,
    StandingPlan,
    TrackData,
    choose_tracks,
    compute_standings,
    span,
)
from sdfbench.errors import InputError
from sdfbench.execution.cache import Cache
from sdfbench.execution.cluster import connected
from sdfbench.execution.pool import Workers
from sdfbench.options import Data, Draws, Execution, ModelFiles, Reading, flat, with_options
from sdfbench.results.boards import Board, Results
from sdfbench.scoring.held_out import add_held_out
from sdfbench.scoring.settings import Settings
from sdfbench.tracks import Track

TrackSpec = str | Path | Track


@dataclass(frozen=True)
class _Prepared:
    """A track that is ready to run. `models` are those of the user's files."""

    plan: StandingPlan
    models: OwnModels
    entries: TrackEntries
    notes: list[str]


@recorded
@with_options(without=["dataset", "assets", "conditional", "scaling", "full_refit"])
def benchmark(
    models: ModelSpec | Sequence[ModelSpec] = (),
    *,
    files: ModelFiles,
    entries: str | Path | None = None,
    tracks: TrackSpec | Sequence[TrackSpec] = (),
    data: Data,
    split: str | None = None,
    boards: bool = True,
    reading: Reading,
    resampling: Draws,
    execution: Execution,
) -> Leaderboard:
    """Rank every registered model, and yours, on periods that it was not fitted to.

    See `result.standings`, `result.to_frame()` and `result.summary()`.

    Args:
        models: Newcomers, given as in `run`.
        entries: A folder with a subfolder for each entry, whose entry.toml gives its plugin or
            file of factors, authors, paper, licence and date. Its record starts after that date.
        tracks: Names, paths of TOML files or `Track` objects, or "all" for every registered track
            whose data are built. The default is the embedded ones.
        start, end: Years, quarters or months that replace the tracks' windows. The standings are
            then labelled as not standard.
        split: Report each newcomer's real-time record from this year, quarter or month, as if it
            had been published then. With no newcomers, every model gets that record.
        boards: Also compute each track's boards, which takes longer. Only they use the draws.
    """
    settings = Settings(**vars(resampling))
    reader, start, end, seed = Reader(reading), data.start, data.end, settings.seed
    specs: list[ModelSpec] = as_list(models)
    names: list[TrackSpec] = as_list(tracks)
    since = None if split is None else span(split, "split")
    prepared, skipped = [], []
    with (
        Workers(execution.jobs, execution.timeout) as local,
        connected(execution.scheduler, local) as workers,
    ):
        catalogue = Catalogue(local)
        entrants = catalogue.entrants([ALL, *specs])
        entered = [entrant.label for entrant in catalogue.entrants(specs)] if specs else []
        chosen = choose_tracks(names, catalogue)
        submitted: list[FolderEntry] = []
        if entries is not None:
            known = {*catalogue.registry().tracks, *(track.name for track in chosen)}
            submitted = read_entries(entries, local, [e.label for e in entrants], known)
        for track in chosen:
            try:
                base = _dataset_of(track, catalogue)
            except InputError as reason:
                only_by_all = track.name in catalogue.registry().tracks and track.name not in names
                if track.embedded or not only_by_all:
                    raise
                skipped.append(f"The track {track.name} is left out. {reason}")
                continue
            try:
                panel = extended(base, data.add, reader)
            except InputError as reason:
                message = f"On track {track.name}: {reason}"
                if len(chosen) > 1:
                    message += " To run only the tracks that it fits, name them with --track."
                raise InputError(message) from None
            taken = [entrant.label for entrant in entrants]
            reserved = [*taken, *(entry.label for entry in submitted)]
            own = own_models(catalogue, join_supplied(panel, files, reader, reserved), files)
            reader.check_used()
            supplied = own.supplied
            newcomers = [*entered, *own.names]
            plan = StandingPlan(
                data=TrackData(track, panel, start, end),
                entrants=entrants,
                supplied=[(one, supplied.panel) for one in own.entrants()],
                unusable=supplied.unusable,
                added=[name for name in panel.frame.columns if name not in base.frame],
                newcomers=newcomers,
                since={} if since is None else dict.fromkeys(newcomers or taken, since),
            )
            notes = file_notes(catalogue, track.dataset, supplied.panel)
            placed = on_track(submitted, track.name, panel, catalogue)
            prepared.append(_Prepared(placed.join_standing(plan, since), own, placed, notes))

        stored, plans = Cache(execution.cache), [one.plan for one in prepared]
        board_plans = [_board_plans(one) if boards else [] for one in prepared]
        count = len(entrants) + max((len(plan.supplied) for plan in plans), default=0)
        with progress_bar(f"{count} models on {_count(plans, 'track')}", long=True) as bar:
            standings = compute_standings(plans, seed, workers, stored, bar)
        computed: list[Board] = []
        if every := [plan for some in board_plans for plan in some]:
            description = f"{count} models on {_count(every, 'board')}"
            with progress_bar(description, long=True) as bar:
                computed = compute_boards(every, settings, "penalised", workers, stored, bar)

    arguments = {"models": specs, **flat(files), "tracks": names, **flat(data, reading, settings)}
    arguments |= {"entries": entries, "split": split}
    remaining = iter(computed)
    for one, standing, planned in zip(prepared, standings, board_plans, strict=True):
        panel = one.models.supplied.panel
        registered = standing.track in catalogue.registry().tracks
        alone = [standing.track] if registered else [n for n in names if _is_own(n)]
        standing.command = command_line(benchmark, arguments | {"tracks": alone})
        standing.notes, standing.file_notes = list(panel.notes), one.notes
        standing.warnings = list(panel.warnings)
        standing.downloaded = any(recipe.name == standing.dataset for recipe in RECIPES)
        one.entries.describe(standing)
        its_boards = [next(remaining) for _ in planned]
        for board in its_boards:
            board.track, board.command = standing.track, standing.command
            add_reading(board, panel, one.notes)
            add_held_out(board, panel, [name for other in its_boards for name in other.asset_names])
    results = Results(
        provenance=provenance(command_line(benchmark, arguments), seed, settings.draws),
        standings=standings,
        boards=computed,
        skipped=skipped,
        datasets=[
            dataset_facts(p) for p in {p.data.panel.name: p.data.panel for p in plans}.values()
        ],
    )
    return Leaderboard(results)


def _dataset_of(track: Track, catalogue: Catalogue) -> Panel:
    """Return a track's dataset, once it is known to hold the track's assets and window."""
    panel = catalogue.dataset(track.dataset)
    TrackData(track, panel).checked_cross_section()
    return panel


def _is_own(spec: TrackSpec) -> bool:
    return isinstance(spec, Track) or str(spec).lower().endswith(".toml")


def _count(things: Sequence[object], noun: str) -> str:
    return f"1 {noun}" if len(things) == 1 else f"{len(things)} {noun}s"


def _board_plans(one: _Prepared) -> list[BoardPlan]:
    selections = one.plan.data.board_selections()
    plans = (one.models.board_plan(selection, one.plan.entrants) for selection in selections)
    return [one.entries.join_board(plan) for plan in plans]
