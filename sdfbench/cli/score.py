"""sdfbench score"""

from functools import partial
from pathlib import Path
from typing import Annotated, Literal

from typer import Option

from sdfbench.cli import options as o
from sdfbench.cli.output import compute_and_show

Returns = Annotated[Path, Option(metavar="FILE", help="The test assets, one column each.")]
Sdfs = Annotated[
    list[Path] | None, Option(metavar="FILE", help="Each column is a model. Repeat for several.")
]
Factors = Annotated[
    list[Path] | None, Option(metavar="FILE", help="Each file is one linear model. Repeatable.")
]
Units = Annotated[
    Literal["percent", "decimal", "gross"] | None,
    Option(help="Of the returns; inferred if the data leave no doubt."),
]
Excess = Annotated[bool, Option("--excess", help="The returns are in excess of the bill's.")]


def score(
    returns: Returns,
    sdf: Sdfs = None,
    factors: Factors = None,
    units: Units = None,
    excess: Excess = False,
    start: o.Start = None,
    end: o.End = None,
    rank_by: o.RankBy = "hj",
    draws: o.Draws = 1000,
    seed: o.Seed = 0,
    bootstrap: o.Bootstrap = "circular",
    block_length: o.BlockLength = None,
    jobs: o.Jobs = None,
    timeout: o.Timeout = 600,
    no_cache: o.NoCache = False,
    format: o.Format = "table",
    out: o.Out = None,
) -> None:
    """Rank SDF series and factor files on your own returns."""
    import sdfbench

    compute = partial(
        sdfbench.score,
        returns,
        sdf or (),
        factors or (),
        units=units,
        excess=excess,
        start=start,
        end=end,
        rank_by=rank_by,
        draws=draws,
        seed=seed,
        bootstrap=bootstrap,
        block_length=block_length,
        jobs=jobs,
        timeout=timeout,
        cache=not no_cache,
    )
    compute_and_show(sdfbench.Leaderboard, compute, format, out)
