"""sdfbench benchmark"""

from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Option

from sdfbench.cli import options as o
from sdfbench.cli.boards import show_boards
from sdfbench.errors import InputError
from sdfbench.options import Data, Draws, Execution, ModelFiles, Reading

Newcomers = Annotated[
    list[str] | None,
    Option(
        metavar="M", help="Enter a .py file, or a model with options, beside the built-in ones."
    ),
]
Tracks = Annotated[
    list[str] | None,
    Option(
        metavar="T",
        help="A track's name or TOML file, or all for every one whose data are built. Repeatable. "
        "The default is the embedded tracks, quarterly and monthly.",
    ),
]
Entries = Annotated[
    Path | None,
    Option(metavar="DIR", help="Enter each subfolder that has an entry.toml, as self-reported."),
]
Split = Annotated[
    str | None,
    Option(metavar="P", help="Give each entrant its real-time record from this period on."),
]
NoBoards = Annotated[
    bool, Option("--no-boards", help="Leave the boards out of the JSON and the pages too.")
]


@o.with_flags(without=["dataset", "assets", "conditional", "scaling", "full_refit"])
def benchmark(
    model: Newcomers = None,
    *,
    files: ModelFiles,
    entries: Entries = None,
    track: Tracks = None,
    data: Data,
    split: Split = None,
    no_boards: NoBoards = False,
    reading: Reading,
    resampling: Draws,
    execution: Execution,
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
        files=files,
        entries=entries,
        tracks=track or (),
        data=data,
        split=split,
        boards=shows_boards and not no_boards,
        reading=reading,
        resampling=resampling,
        execution=execution,
    )
    show_boards(compute, columns, verbose, format, out)
