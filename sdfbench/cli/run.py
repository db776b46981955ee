"""sdfbench run"""

from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Option

from sdfbench.cli import options as o
from sdfbench.cli.boards import show_boards
from sdfbench.options import Data, Draws, Execution, ModelFiles, Reading

Suite = Annotated[Path | None, Option(metavar="FILE", help="A TOML file that lists boards.")]


@o.with_flags()
def run(
    model: o.Models = None,
    *,
    data: Data,
    files: ModelFiles,
    reading: Reading,
    suite: Suite = None,
    rank_by: o.RankBy = "hj",
    resampling: Draws,
    execution: Execution,
    columns: o.Columns = None,
    verbose: o.Verbose = False,
    format: o.Format = "table",
    out: o.Out = None,
) -> None:
    """Fit, test and rank models on a dataset."""
    import sdfbench

    compute = partial(
        sdfbench.run,
        model or (),
        data=data,
        files=files,
        reading=reading,
        suite=suite,
        rank_by=rank_by,
        resampling=resampling,
        execution=execution,
    )
    show_boards(compute, columns, verbose, format, out)
