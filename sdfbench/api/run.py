"""Rank models on a dataset."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from sdfbench.api.leaderboard import Leaderboard
from sdfbench.api.listings import dataset_facts
from sdfbench.api.progress import progress_bar
from sdfbench.api.provenance import command_line, provenance
from sdfbench.api.recording import recorded
from sdfbench.api.selection import add_reading, as_list, file_notes, select
from sdfbench.data.panel import Panel
from sdfbench.engine.board_jobs import BoardPlan, compute_boards
from sdfbench.engine.catalogue import Catalogue, ModelSpec
from sdfbench.engine.suite import read_suite
from sdfbench.errors import InputError, NotBuilt
from sdfbench.execution.cache import Cache
from sdfbench.execution.cluster import connected
from sdfbench.execution.pool import Workers
from sdfbench.options import (
    Data,
    Draws,
    Execution,
    ModelFiles,
    Reading,
    changed,
    flat,
    with_options,
)
from sdfbench.results.boards import Board, Results
from sdfbench.results.ranking import measure_name
from sdfbench.scoring.held_out import add_held_out, other_sets
from sdfbench.scoring.settings import Settings


@recorded
@with_options(positional=["dataset"])
def run(
    models: ModelSpec | Sequence[ModelSpec] = (),
    *,
    data: Data,
    files: ModelFiles,
    reading: Reading,
    suite: str | Path | None = None,
    rank_by: str = "hj",
    resampling: Draws,
    execution: Execution,
) -> Leaderboard:
    """Fit, test and rank models. A model that fails gets a row that says so.

    A dataset may also be a `Panel`, and a file a DataFrame or a Series.

    Args:
        models: Names ("ff3", "ff3:nonnegative=true"), paths of .py files, or `Model` classes or
            instances. None given, or "all", means every registered model.
        suite: A TOML file that lists several boards, in place of the data arguments.
        rank_by: "hj", "penalised", "hj-plus", "aic" or "out-of-sample".
    """
    settings = Settings(**vars(resampling))
    specs: list[ModelSpec] = as_list(models)
    rank_by = measure_name(rank_by)
    shared = flat(files, reading) | {"rank_by": rank_by, **vars(settings)}
    if suite is None:
        wanted = [(data, specs, False)]
    elif set(changed(data)) - {"add"}:
        raise InputError("A suite names its own data. Drop the dataset, assets and window options.")
    else:
        wanted = [
            (replace(data, **entry.data()), specs or list(entry.models), entry.optional)
            for entry in read_suite(Path(suite).expanduser())
        ]

    skipped, plans, panels, extras = [], [], [], []
    with (
        Workers(execution.jobs, execution.timeout) as local,
        connected(execution.scheduler, local) as workers,
    ):
        catalogue = Catalogue(local)
        for one, chosen, optional in wanted:
            entrants = catalogue.entrants(chosen)
            try:
                selection, own = select(catalogue, one, files, reading, entrants)
            except NotBuilt as reason:
                if not optional:
                    raise
                skipped.append(f"The boards on {one.dataset} are left out. {reason}")
                continue
            if suite is None:
                own.check_usable()
            plans.append(own.board_plan(selection, entrants))
            panels.append(own.supplied.panel)
            command = command_line(run, {"models": chosen, **vars(one), **shared})
            extras.append((command, file_notes(catalogue, one.dataset, panels[-1])))
        if not plans:
            raise InputError(" ".join(dict.fromkeys(skipped)))
        boards = scored_boards(plans, settings, rank_by, workers, execution)
    for board, panel, (command, notes) in zip(boards, panels, extras, strict=True):
        describe_board(board, panel, command, notes)
    command = command_line(run, {"models": specs, **vars(data), "suite": suite, **shared})
    origin = provenance(command, settings.seed, settings.draws)
    datasets = {plan.selection.panel.name: plan.selection.panel for plan in plans}
    facts = [dataset_facts(panel) for panel in datasets.values()]
    skipped = list(dict.fromkeys(skipped))
    return Leaderboard(Results(provenance=origin, boards=boards, skipped=skipped, datasets=facts))


def scored_boards(
    plans: Sequence[BoardPlan],
    settings: Settings,
    rank_by: str,
    workers: Workers,
    execution: Execution,
) -> list[Board]:
    """Compute some boards under one progress bar."""
    title = f"{len(plans)} boards" if plans[1:] else plans[0].selection.panel.name
    with progress_bar(title) as bar:
        return compute_boards(plans, settings, rank_by, workers, Cache(execution.cache), bar)


def describe_board(board: Board, panel: Panel, command: str, notes: Sequence[str]) -> None:
    """Add to a board what its cached part does not hold."""
    board.command = command
    add_reading(board, panel, notes)
    add_held_out(board, panel, other_sets(board, panel))
