"""sdfbench fit"""

from functools import partial
from typing import Annotated

from typer import Argument

from sdfbench.cli import options as o
from sdfbench.cli.output import compute_and_show
from sdfbench.options import Data, Draws, Execution, ModelFiles, Reading

Model = Annotated[
    str | None,
    Argument(help="A name, name:option=value,... or a .py file. With --factors, leave it out."),
]


@o.with_flags(without=["sdfs", "full_refit", "scheduler", "cache"], defaults={"draws": 100})
def fit(
    model: Model = None,
    *,
    data: Data,
    files: ModelFiles,
    reading: Reading,
    resampling: Draws,
    execution: Execution,
    format: o.Format = "table",
    out: o.Out = None,
) -> None:
    """Show one model's estimates, errors and diagnostics; --out adds its figures."""
    from sdfbench.api.fit import FitReport, fit

    compute = partial(
        fit,
        model,
        data=data,
        files=files,
        reading=reading,
        resampling=resampling,
        execution=execution,
    )
    compute_and_show(FitReport, compute, format, out)
