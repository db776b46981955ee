"""sdfbench replicate"""

from functools import partial
from typing import Annotated

from typer import Argument, Option

from sdfbench.cli import options as o
from sdfbench.cli.output import compute_and_show
from sdfbench.options import Execution

_PAPERS = (
    "chen-ludvigson, chen-favilukis-ludvigson, brandt, lustig-van-nieuwerburgh-verdelhan, or one "
    "that a plugin adds."
)


@o.with_flags(without=["scheduler", "cache"])
def replicate(
    paper: Annotated[str, Argument(help=_PAPERS)],
    paper_draws: Annotated[
        bool, Option("--paper-draws", help="Use as many draws as the paper did. This is slow.")
    ] = False,
    draws: Annotated[
        int | None, Option(metavar="B", help="Use this many draws in every exercise.")
    ] = None,
    seed: o.Seed = 0,
    *,
    execution: Execution,
    format: o.Format = "table",
    out: o.Out = None,
) -> None:
    """Re-run a paper on today's data, and judge its main claims and each published figure."""
    from sdfbench.api.replicate import ReplicationReport, replicate

    compute = partial(
        replicate,
        paper,
        paper_draws=paper_draws,
        draws=draws,
        seed=seed,
        execution=execution,
    )
    compute_and_show(ReplicationReport, compute, format, out)
