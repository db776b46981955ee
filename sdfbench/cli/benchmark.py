"""sdfbench benchmark"""

from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Option

from sdfbench.cli import options as o
from sdfbench.cli.boards import show_boards
from sdfbench.errors import InputError

Newcomers = Annotated[
    list[str] | None,
    Option(
        metavar="M", help="Enter a .py file, or a model with options, beside the built-in ones."
    ),
]
Factors = Annotated[
    list[Path] | None, Option(metavar="FILE", help="Enter this file's factors as one linear model.")
]
Sdfs = Annotated[
    list[Path] | None, Option(metavar="FILE", help="Enter each column of this file as an SDF.")
]
Tracks = Annotated[
    list[str] | None,
    Option(
        metavar="T",
        help="A track's name or TOML file, or all for every one whose data are built. Repeatable. "
        "The default is the embedded tracks, quarterly and monthly.",
    ),
]
Split = Annotated[
    str | None,
    Option(metavar="P", help="Give each entrant its real-time record from this period on."),
]
NoBoards = Annotated[
    bool, Option("--no-boards", help="Leave the boards out of the JSON and the pages too.")
]


def benchmark(
    model: Newcomers = None,
    factors: Factors = None,
    sdf: Sdfs = None,
    track: Tracks = None,
    start: o.Start = None,
    end: o.End = None,
    split: Split = None,
    no_boards: NoBoards = False,
    add: o.Add = None,
    aggregate: o.Aggregate = None,
    draws: o.Draws = 1000,
    seed: o.Seed = 0,
    bootstrap: o.Bootstrap = "circular",
    block_length: o.BlockLength = None,
    jobs: o.Jobs = None,
    scheduler: o.Scheduler = None,
    timeout: o.Timeout = 600,
    no_cache: o.NoCache = False,
    columns: o.Columns = None,
    verbose: o.Verbose = False,
    format: o.Format = "table",
    out: o.Out = None,
) -> None:
    """Run the standard benchmark, and print each track's standing."""
    from sdfbench.api.benchmark import benchmark

    if no_boards and columns is not None:
        raise InputError("--columns chooses the boards' columns. Drop it, or --no-boards.")
    shows_boards = format == "json" or out is not None or verbose or columns is not None
    compute = partial(
        benchmark,
        model or (),
        factors=factors or (),
        sdfs=sdf or (),
        tracks=track or (),
        start=start,
        end=end,
        split=split,
        boards=shows_boards and not no_boards,
        add=add or (),
        aggregate=aggregate,
        draws=draws,
        seed=seed,
        bootstrap=bootstrap,
        block_length=block_length,
        jobs=jobs,
        scheduler=scheduler,
        timeout=timeout,
        cache=not no_cache,
    )
    show_boards(compute, columns, verbose, format, out)
