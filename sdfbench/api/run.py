"""Rank models on a dataset."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from sdfbench.api.leaderboard import Leaderboard
from sdfbench.api.listings import dataset_facts
from sdfbench.api.progress import progress_bar
from sdfbench.api.provenance import command_line, provenance
from sdfbench.api.selection import DEFAULT_DATASET, add_reading, as_list, file_notes, select
from sdfbench.data.aggregation import Aggregate
from sdfbench.data.asset_sets import Assets
from sdfbench.data.inputs import Inputs
from sdfbench.engine.board_jobs import BoardPlan, compute_boards
from sdfbench.engine.catalogue import Catalogue, DatasetSpec, ModelSpec
from sdfbench.engine.suite import SuiteBoard, read_suite
from sdfbench.errors import InputError, NotBuilt
from sdfbench.execution.cache import Cache
from sdfbench.execution.cluster import connected
from sdfbench.execution.pool import DEFAULT_TIMEOUT, Workers
from sdfbench.results.boards import Results
from sdfbench.results.ranking import measure_name
from sdfbench.scoring.held_out import add_held_out, other_sets
from sdfbench.scoring.settings import Settings
from sdfbench.stats.resampling import Scheme


def run(
    models: ModelSpec | Sequence[ModelSpec] = (),
    dataset: DatasetSpec = DEFAULT_DATASET,
    *,
    assets: Assets = None,
    start: str | None = None,
    end: str | None = None,
    conditional: bool = False,
    scaling: str | None = None,
    add: Inputs = (),
    aggregate: Aggregate | None = None,
    suite: str | Path | None = None,
    rank_by: str = "hj",
    draws: int = 1000,
    seed: int = 0,
    bootstrap: Scheme = "circular",
    block_length: int | None = None,
    full_refit: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    cache: bool = True,
) -> Leaderboard:
    """Fit, test and rank models. A model that fails gets a row that says so.

    Args:
        models: Names ("ff3", "ff3:nonnegative=true"), paths of .py files, or `Model` classes or
            instances. None given, or "all", means every registered model.
        dataset: A name, the path of a manifest, or a `Panel`.
        assets: An asset set, sets joined by "+", or a list of columns.
        start, end: The window; the dataset has a default.
        conditional: Also price each return scaled by the lagged scaling variable.
        scaling: A column to use in place of the dataset's scaling variable.
        add: Files or DataFrames whose columns are joined to the dataset.
        aggregate: How those of a finer frequency become its own: "compound", "sum", "mean" or
            "last".
        suite: A TOML file that lists several boards, in place of the data arguments.
        rank_by: "hj", "penalised", "hj-plus", "aic" or "out-of-sample".
        draws, seed: Of the bootstrap; with no draws, the tests that need it are left out.
        bootstrap, block_length: "circular" or "stationary", and the (mean) length of a block.
        full_refit: Re-estimate first stages too in every draw and placebo, which is slow.
        jobs: Worker processes; the default is one a core, or fewer on very large data. It does
            not change the results.
        scheduler: The address of a Dask scheduler, whose workers then do the work.
        timeout: Seconds without progress after which a model counts as hung.
        cache: Reuse and store finished work.
    """
    data: dict[str, Any] = {"dataset": dataset, "assets": assets, "start": start, "end": end}
    data |= {"conditional": conditional, "scaling": scaling}
    settings = Settings(
        draws=draws,
        seed=seed,
        bootstrap=bootstrap,
        block_length=block_length,
        full_refit=full_refit,
    )
    specs: list[ModelSpec] = as_list(models)
    rank_by = measure_name(rank_by)
    shared = {"add": add, "aggregate": aggregate, "rank_by": rank_by, **vars(settings)}
    if suite is None:
        wanted = [SuiteBoard(**data)]
    elif command_line(run, data) != command_line(run, {}):
        raise InputError("A suite names its own data. Drop the dataset, assets and window options.")
    else:
        wanted = read_suite(Path(suite).expanduser())

    skipped, plans, extras = [], [], []
    with Workers(jobs, timeout) as local, connected(scheduler, local) as workers:
        catalogue = Catalogue(local)
        for entry in wanted:
            try:
                selection = select(catalogue, **entry.data(), add=add, aggregate=aggregate)
            except NotBuilt as reason:
                if not entry.optional:
                    raise
                skipped.append(f"The boards on {entry.dataset} are left out. {reason}")
                continue
            chosen = specs or list(entry.models)
            plans.append(BoardPlan(selection, catalogue.entrants(chosen)))
            command = command_line(run, {"models": chosen, **entry.data(), **shared})
            extras.append((command, file_notes(catalogue, entry.dataset, selection.panel)))
        if not plans:
            raise InputError(" ".join(dict.fromkeys(skipped)))
        panels = [plan.selection.panel for plan in plans]
        with progress_bar(f"{len(plans)} boards" if plans[1:] else panels[0].name) as progress:
            boards = compute_boards(plans, settings, rank_by, workers, Cache(cache), progress)
    for board, panel, (command, notes) in zip(boards, panels, extras, strict=True):
        board.command = command
        add_reading(board, panel, notes)
        add_held_out(board, panel, other_sets(board, panel))
    command = command_line(run, {"models": specs, **data, "suite": suite, **shared})
    origin = provenance(command, seed, draws)
    facts = [dataset_facts(panel) for panel in {panel.name: panel for panel in panels}.values()]
    skipped = list(dict.fromkeys(skipped))
    return Leaderboard(Results(provenance=origin, boards=boards, skipped=skipped, datasets=facts))
