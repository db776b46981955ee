"""sdfbench recover"""

from functools import partial
from typing import Annotated

from typer import Option

from sdfbench.cli import options as o
from sdfbench.cli.output import compute_and_show
from sdfbench.options import Execution

Economy = Annotated[
    str | None, Option(metavar="E", help="Use this economy, in place of each model's own.")
]
Studies = Annotated[
    list[str] | None,
    Option(
        metavar="NAME",
        help="parameters (the default), ranking, standing, identification, tests or all.",
    ),
]
Periods = Annotated[
    list[int] | None,
    Option(metavar="T", help="A sample size; repeat for several. The default is 200, 600, 2000."),
]
Dataset = Annotated[
    str, Option(metavar="D", help="The data to which fitted and calibrated economies are tuned.")
]


@o.with_flags()
def recover(
    model: o.Models = None,
    economy: Economy = None,
    study: Studies = None,
    periods: Periods = None,
    reps: Annotated[
        int | None, Option(metavar="R", help="Replications; each study has its default.")
    ] = None,
    quick: Annotated[bool, Option("--quick", help="Use few and short samples.")] = False,
    dataset: Dataset = "us-quarterly",
    seed: o.Seed = 0,
    *,
    execution: Execution,
    format: o.Format = "table",
    out: o.Out = None,
) -> None:
    """Test estimators, and the rules of boards and standings, on data whose truth is known."""
    from sdfbench.api.recover import RecoveryReport, recover

    compute = partial(
        recover,
        model or (),
        economy,
        studies=study or (),
        periods=periods or (),
        reps=reps,
        quick=quick,
        dataset=dataset,
        seed=seed,
        execution=execution,
    )
    compute_and_show(RecoveryReport, compute, format, out)
