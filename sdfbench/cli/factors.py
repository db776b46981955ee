"""sdfbench factors"""

from functools import partial
from typing import Annotated

from typer import Option

from sdfbench.cli import options as o
from sdfbench.cli.output import compute_and_show
from sdfbench.options import FILE, Data, Execution, ModelFiles, OwnReturns, Reading

Models = Annotated[
    list[str] | None,
    Option(
        metavar="M",
        help="A linear model's name or .py file. Repeatable. On a dataset the default is all.",
    ),
]
Returns = Annotated[
    str | None, Option(metavar=FILE, help="Your own test assets, in place of a dataset.")
]
Traded = Annotated[
    list[str] | None, Option(metavar="M", help="All this model's factors are excess returns.")
]
NotTraded = Annotated[
    list[str] | None, Option(metavar="M", help="Some factor of this model is not an excess return.")
]
Lags = Annotated[
    int | None,
    Option(
        metavar="L",
        help="Newey-West lags in robust errors and tests. The default is 0, and for three-pass "
        "premia floor(4 (T/100)^(2/9)).",
    ),
]
Components = Annotated[
    int, Option(metavar="P", help="Principal components of the returns in the three-pass premia.")
]
ZeroBeta = Annotated[bool, Option(help="Give the second pass an intercept.")]


@o.with_flags(without=["sdfs", "scheduler", "cache"])
def factors(
    model: Models = None,
    *,
    data: Data,
    returns: Returns = None,
    files: ModelFiles,
    own_returns: OwnReturns,
    reading: Reading,
    traded: Traded = None,
    not_traded: NotTraded = None,
    lags: Lags = None,
    components: Components = 5,
    zero_beta: ZeroBeta = True,
    execution: Execution,
    format: o.Format = "table",
    out: o.Out = None,
) -> None:
    """Compare linear models: alphas, risk premia, R² and Sharpe ratios."""
    from sdfbench.api import factors as api

    compute = partial(
        api.factors,
        model or (),
        data=data,
        returns=returns,
        files=files,
        own_returns=own_returns,
        reading=reading,
        traded=traded or (),
        not_traded=not_traded or (),
        lags=lags,
        components=components,
        zero_beta=zero_beta,
        execution=execution,
    )
    compute_and_show(api.FactorReport, compute, format, out)
