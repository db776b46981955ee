"""sdfbench score"""

from functools import partial
from typing import Annotated

from typer import Option

from sdfbench.cli import options as o
from sdfbench.cli.boards import show_boards
from sdfbench.options import FILE, Data, Draws, Execution, ModelFiles, OwnReturns, Reading

Returns = Annotated[str, Option(metavar=FILE, help="The test assets, one column each.")]


@o.with_flags(without=["dataset", "assets", "conditional", "scaling", "full_refit"])
def score(
    returns: Returns,
    *,
    files: ModelFiles,
    own_returns: OwnReturns,
    reading: Reading,
    data: Data,
    rank_by: o.RankBy = "hj",
    resampling: Draws,
    execution: Execution,
    columns: o.Columns = None,
    verbose: o.Verbose = False,
    format: o.Format = "table",
    out: o.Out = None,
) -> None:
    """Rank SDF series and factor files on your own returns."""
    import sdfbench

    compute = partial(
        sdfbench.score,
        returns,
        files=files,
        own_returns=own_returns,
        reading=reading,
        data=data,
        rank_by=rank_by,
        resampling=resampling,
        execution=execution,
    )
    show_boards(compute, columns, verbose, format, out)
