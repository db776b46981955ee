"""Run the standard benchmark, with any newcomers beside the built-in models."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from sdfbench.api.leaderboard import Leaderboard
from sdfbench.api.listings import dataset_facts
from sdfbench.api.progress import progress_bar
from sdfbench.api.provenance import command_line, provenance
from sdfbench.api.selection import add_reading, as_list, file_notes
from sdfbench.data.aggregation import Aggregate
from sdfbench.data.extension import extended
from sdfbench.data.inputs import Inputs
from sdfbench.data.panel import Panel
from sdfbench.data.supplied import Supplied, join_supplied
from sdfbench.engine.board_jobs import BoardPlan, compute_boards
from sdfbench.engine.catalogue import Catalogue, Entrant, ModelSpec
from sdfbench.engine.selection import Selection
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
from sdfbench.execution.pool import DEFAULT_TIMEOUT, Workers
from sdfbench.model.supplied import SuppliedFactors, SuppliedSdf
from sdfbench.results.boards import Board, Results, Row
from sdfbench.scoring.held_out import add_held_out
from sdfbench.scoring.settings import Settings
from sdfbench.stats.resampling import Scheme
from sdfbench.tracks import Track

TrackSpec = str | Path | Track


@dataclass(frozen=True)
class _Prepared:
    """A track that is ready to run. `supplied.panel` holds the newcomers' columns too."""

    plan: StandingPlan
    supplied: Supplied
    notes: list[str]


def benchmark(
    models: ModelSpec | Sequence[ModelSpec] = (),
    *,
    factors: Inputs = (),
    sdfs: Inputs = (),
    tracks: TrackSpec | Sequence[TrackSpec] = (),
    start: str | None = None,
    end: str | None = None,
    split: str | None = None,
    boards: bool = True,
    add: Inputs = (),
    aggregate: Aggregate | None = None,
    draws: int = 1000,
    seed: int = 0,
    bootstrap: Scheme = "circular",
    block_length: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    cache: bool = True,
) -> Leaderboard:
    """Rank every registered model, and yours, on periods that it was not fitted to.

    See `result.standings`, `result.to_frame()` and `result.summary()`.

    Args:
        models: Newcomers, given as in `run`.
        factors: Files or DataFrames, each of which is entered as one linear model.
        sdfs: Files or DataFrames, each column of which is entered as an SDF.
        tracks: Names, paths of TOML files or `Track` objects, or "all" for every registered track
            whose data are built. The default is the embedded ones.
        start, end: Years, quarters or months that replace the tracks' windows. The standings are
            then labelled as not standard.
        split: Report each newcomer's real-time record from this year, quarter or month, as if it
            had been published then. With no newcomers, every model gets that record.
        boards: Also compute each track's boards, which takes longer. Only they use the draws.
        aggregate: How a file of a finer frequency than a track's becomes the track's.

    The other arguments are those of `run`.
    """
    settings = Settings(draws=draws, seed=seed, bootstrap=bootstrap, block_length=block_length)
    specs: list[ModelSpec] = as_list(models)
    names: list[TrackSpec] = as_list(tracks)
    since = None if split is None else span(split, "split")
    prepared, skipped = [], []
    with Workers(jobs, timeout) as local, connected(scheduler, local) as workers:
        catalogue = Catalogue(local)
        entrants = catalogue.entrants([ALL, *specs])
        entered = [entrant.label for entrant in catalogue.entrants(specs)] if specs else []
        chosen = choose_tracks(names, catalogue)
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
                panel = extended(base, add, aggregate)
            except InputError as reason:
                message = f"On track {track.name}: {reason}"
                if len(chosen) > 1:
                    message += " To run only the tracks that it fits, name them with --track."
                raise InputError(message) from None
            taken = [entrant.label for entrant in entrants]
            supplied = join_supplied(panel, sdfs, factors, aggregate=aggregate, taken=taken)
            newcomers = [*entered, *supplied.sdfs, *supplied.factors]
            plan = StandingPlan(
                data=TrackData(track, panel, start, end),
                entrants=entrants,
                supplied=[(one, supplied.panel) for one in _from_files(supplied, catalogue)],
                unusable=supplied.unusable,
                added=[name for name in panel.frame.columns if name not in base.frame],
                newcomers=newcomers,
                since={} if since is None else dict.fromkeys(newcomers or taken, since),
            )
            notes = file_notes(catalogue, track.dataset, supplied.panel)
            prepared.append(_Prepared(plan, supplied, notes))

        stored, plans = Cache(cache), [one.plan for one in prepared]
        board_plans = [_board_plans(one, catalogue) if boards else [] for one in prepared]
        with progress_bar(f"{len(entrants)} models on {_count(plans, 'track')}", long=True) as bar:
            standings = compute_standings(plans, seed, workers, stored, bar)
        computed: list[Board] = []
        if every := [plan for own in board_plans for plan in own]:
            description = f"{len(entrants)} models on {_count(every, 'board')}"
            with progress_bar(description, long=True) as bar:
                computed = compute_boards(every, settings, "penalised", workers, stored, bar)

    arguments = {"models": specs, "factors": factors, "sdfs": sdfs, "tracks": names}
    arguments |= {"start": start, "end": end, "split": split, "add": add, "aggregate": aggregate}
    arguments |= {key: value for key, value in vars(settings).items() if key != "full_refit"}
    remaining = iter(computed)
    for one, standing, own in zip(prepared, standings, board_plans, strict=True):
        panel = one.supplied.panel
        registered = standing.track in catalogue.registry().tracks
        alone = [standing.track] if registered else [n for n in names if _is_own(n)]
        standing.command = command_line(benchmark, arguments | {"tracks": alone})
        standing.notes, standing.file_notes = list(panel.notes), one.notes
        standing.warnings = list(panel.warnings)
        on_track = [next(remaining) for _ in own]
        for board in on_track:
            board.track, board.command = standing.track, standing.command
            add_reading(board, panel, one.notes)
            add_held_out(board, panel, [name for other in on_track for name in other.asset_names])
    results = Results(
        provenance=provenance(command_line(benchmark, arguments), seed, draws),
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


def _from_files(
    supplied: Supplied, catalogue: Catalogue, board: Selection | None = None
) -> list[Entrant]:
    """Return the models of users' files. On a `board`, an SDF may not be fitted to fewer rows."""
    models: list[ModelSpec] = []
    periods = None if board is None else board.sample().periods
    for name, column in supplied.sdfs.items():
        # One that lacks periods must accept a shorter window, to be told which would work.
        n_obs = 0
        if periods is not None and supplied.panel.frame.loc[periods, column].notna().all():
            n_obs = len(periods)
        if name not in supplied.unusable:
            models.append(SuppliedSdf(name, column, n_obs))
    for name, columns in supplied.factors.items():
        if name not in supplied.unusable:
            models.append(SuppliedFactors(name, columns))
    return catalogue.entrants(models) if models else []


def _board_plans(one: _Prepared, catalogue: Catalogue) -> list[BoardPlan]:
    plans, unusable = [], one.supplied.unusable
    for selection in one.plan.data.board_selections():
        own = replace(selection, panel=one.supplied.panel)
        from_files = [(entrant, own) for entrant in _from_files(one.supplied, catalogue, own)]
        rows = [Row(model=m, status="not-applicable", message=why) for m, why in unusable.items()]
        plans.append(BoardPlan(selection, one.plan.entrants, from_files, rows))
    return plans
