"""sdfbench verify"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from sdfbench.cli import options as o
from sdfbench.cli.output import show
from sdfbench.options import Execution

Result = Annotated[
    Path, Argument(metavar="DIR", help="A folder that --out wrote, or a result's JSON file.")
]
Folder = Annotated[
    Path | None,
    Option(
        metavar="DIR",
        help="Where the result's relative paths start. The default is the folder that holds them.",
    ),
]
Tolerance = Annotated[
    float, Option(metavar="GAP", help="The relative gap within which two numbers agree.")
]


@o.with_flags(without=["scheduler", "cache"])
def verify(
    result: Result,
    *,
    folder: Folder = None,
    tolerance: Tolerance = 1e-6,
    execution: Execution,
    format: o.Format = "table",
) -> None:
    """Run a stored result again, with its plugins. Exit with 1 unless its numbers agree."""
    from sdfbench.api.verify import verify

    report = verify(result, folder=folder, tolerance=tolerance, execution=execution)
    show(report, format)
    if not report.agrees:
        raise Exit(1)
