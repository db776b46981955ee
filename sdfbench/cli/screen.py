"""sdfbench screen"""

from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from sdfbench.cli import options as o
from sdfbench.cli.output import compute_and_show
from sdfbench.options import FILE, Data, Draws, Execution, Reading

if TYPE_CHECKING:
    from sdfbench.api.report import Report

Files = Annotated[
    list[str], Argument(metavar=f"{FILE}...", help="Each column is a candidate factor.")
]
Base = Annotated[str, Option(metavar="M", help="The model that a candidate must add to.")]
Track = Annotated[
    str | None,
    Option(
        metavar="T",
        help="The track whose window and assets are used. The default is monthly, or for "
        "quarterly files quarterly.",
    ),
]
Traded = Annotated[
    list[str] | None,
    Option(metavar="NAME", help="This column, this file's columns or all are excess returns."),
]
NotTraded = Annotated[list[str] | None, Option(metavar="NAME", help="These are not.")]
Verbose = Annotated[bool, Option("--verbose", "-v", help="List every candidate.")]


@o.with_flags(
    without=["dataset", "assets", "conditional", "scaling", "full_refit", "scheduler", "cache"],
    defaults={"draws": 2000},
)
def screen(
    files: Files,
    *,
    base: Base = "ff5",
    track: Track = None,
    data: Data,
    traded: Traded = None,
    not_traded: NotTraded = None,
    reading: Reading,
    resampling: Draws,
    execution: Execution,
    verbose: Verbose = False,
    format: o.Format = "table",
    out: o.Out = None,
) -> None:
    """Test whether any of many candidate factors adds to a model, allowing for the search."""
    from sdfbench.api import screen as api

    def compute() -> "Report":
        report: api.ScreenReport = api.screen(
            files,
            base,
            track=track,
            data=data,
            traded=traded or (),
            not_traded=not_traded or (),
            reading=reading,
            resampling=resampling,
            execution=execution,
        )
        report._verbose = verbose
        return report

    compute_and_show(api.ScreenReport, compute, format, out)
