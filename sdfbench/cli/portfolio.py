"""sdfbench portfolio"""

import math
from functools import partial
from typing import Annotated

from typer import Option

from sdfbench.cli import options as o
from sdfbench.cli.output import compute_and_show
from sdfbench.options import Data, Draws, Reading

Predictors = Annotated[
    list[str] | None,
    Option(metavar="COLUMN", help="Repeat for several. The default is the scaling variable."),
]
Assets = Annotated[
    list[str] | None,
    Option(metavar="COLUMN", help="A risky asset; repeat for several. The default is the market."),
]
Horizon = Annotated[
    int | None, Option(metavar="N", help="Periods until the end; the default is one decision.")
]
Bandwidth = Annotated[
    float | None, Option(metavar="L", help="The kernel's width; the default is cross-validated.")
]
Share = Annotated[
    float, Option(metavar="X", help="A bound on each risky asset's share; 1 is 100%.")
]
Exposure = Annotated[
    float, Option(metavar="X", help="A cap on the sum of the shares, counting short ones too.")
]
Cost = Annotated[
    float, Option(metavar="BP", help="The backtest's cost, in basis points of each amount traded.")
]
At = Annotated[
    list[str] | None,
    Option(
        metavar="STATE",
        help="Decide in this state: a value, NAME=VALUE or a period. Repeat it for several "
        "predictors. The default is the latest state.",
    ),
]


@o.with_flags(
    without=["assets", "conditional", "scaling", "bootstrap", "block_length", "full_refit"],
    defaults={"dataset": "us-monthly", "draws": 500},
)
def portfolio(
    *,
    data: Data,
    gamma: Annotated[float, Option(metavar="G", help="Relative risk aversion.")] = 5.0,
    predictor: Predictors = None,
    asset: Assets = None,
    rebalance: Annotated[int, Option(metavar="N", help="Periods between decisions.")] = 1,
    horizon: Horizon = None,
    bandwidth: Bandwidth = None,
    discount: Annotated[float, Option(metavar="X", help="The discount factor a month.")] = 0.99,
    min_share: Share = -math.inf,
    max_share: Share = math.inf,
    max_exposure: Exposure = math.inf,
    cost_bps: Cost = 0.0,
    at: At = None,
    reading: Reading,
    resampling: Draws,
    format: o.Format = "table",
    out: o.Out = None,
) -> None:
    """Estimate portfolio and consumption rules by the conditional method of moments."""
    from sdfbench.api.portfolio import PortfolioReport, portfolio

    compute = partial(
        portfolio,
        data=data,
        gamma=gamma,
        predictors=predictor or (),
        assets=asset or (),
        rebalance=rebalance,
        horizon=horizon,
        bandwidth=bandwidth,
        discount=discount,
        min_share=min_share,
        max_share=max_share,
        max_exposure=max_exposure,
        cost_bps=cost_bps,
        at=at,
        reading=reading,
        resampling=resampling,
    )
    compute_and_show(PortfolioReport, compute, format, out)
