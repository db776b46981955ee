"""Estimate portfolio and consumption rules."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import pandas as pd

from sdfbench.api.listings import load_dataset
from sdfbench.api.progress import progress_bar
from sdfbench.api.provenance import command_line, provenance
from sdfbench.api.recording import recorded
from sdfbench.api.report import Report
from sdfbench.data.extension import extended
from sdfbench.data.inputs import Reader
from sdfbench.errors import InputError
from sdfbench.model.contract import Effort
from sdfbench.options import Data, Draws, Reading, with_options
from sdfbench.report import portfolios
from sdfbench.report.document import Block
from sdfbench.report.markup import to_csv
from sdfbench.results.portfolios import PortfolioResult

if TYPE_CHECKING:
    from sdfbench.portfolios.state import At

_COLUMNS = (
    "predictor",
    "percentile",
    "state",
    "share",
    "share_se",
    "consumption",
    "hedging_demand",
    "consumption_se",
)


class PortfolioReport(Report):
    """A rule, its tests and its record out of sample. `to_dict()` holds all three."""

    _kind = "portfolio"

    def __init__(self, result: PortfolioResult) -> None:
        self._result = result

    @property
    def warnings(self) -> list[str]:
        return self._result.warnings

    @property
    def notes(self) -> list[str]:
        return self._result.notes

    @property
    def verdict(self) -> str:
        """Whether timing beat a fixed share out of sample."""
        return self._result.verdict

    def to_frame(self) -> pd.DataFrame:
        """Return the rule, one row a state; with several assets, also each one's share."""
        each = self._result.assets if len(self._result.assets) > 1 else []
        return pd.DataFrame(
            [
                {key: getattr(row, key) for key in _COLUMNS}
                | {f"share in {name}": row.shares[name] for name in each}
                for row in self._result.rule
            ]
        ).astype({"share_se": float, "consumption_se": float})

    def backtest(self) -> pd.DataFrame:
        """Return the record out of sample in decimals, one row for each strategy and period.

        `share` is held over the period, and is chosen at the end of the one before. `return` is
        after costs. `wealth` starts from one, and `drawdown` is its fall from the last peak.
        """
        result, frames = self._result, []
        each = result.assets if len(result.assets) > 1 else []
        for row in result.performance:
            returns = pd.Series(row.returns, dtype=float)
            wealth = (1 + returns).cumprod()
            columns = {
                "date": result.out_of_sample_periods[: len(returns)],
                "strategy": row.strategy,
                "share": pd.DataFrame(row.shares).sum(axis=1),
                **{f"share in {name}": row.shares.get(name, []) for name in each},
                "return": returns,
                "wealth": wealth,
                "drawdown": 1 - wealth / wealth.cummax().clip(lower=1),
            }
            if row.returns:
                frames.append(pd.DataFrame(columns))
        return pd.concat(frames, ignore_index=True)

    def _pages(self) -> dict[str, str | bytes]:
        return super()._pages() | {"backtest.csv": to_csv(self.backtest())}

    def _content(self) -> PortfolioResult:
        return self._result

    def _document(self) -> list[Block]:
        return portfolios.document(self._result)


@recorded
@with_options(
    positional=["dataset"],
    without=["assets", "conditional", "scaling", "bootstrap", "block_length", "full_refit"],
    defaults={"dataset": "us-monthly", "draws": 500},
)
def portfolio(
    *,
    gamma: float = 5.0,
    predictors: str | Sequence[str] = (),
    assets: str | Sequence[str] = (),
    rebalance: int = 1,
    horizon: int | None = None,
    bandwidth: float | None = None,
    discount: float = 0.99,
    min_share: float = -math.inf,
    max_share: float = math.inf,
    max_exposure: float = math.inf,
    cost_bps: float = 0.0,
    at: At = None,
    data: Data,
    reading: Reading,
    resampling: Draws,
) -> PortfolioReport:
    """Estimate how much a power-utility investor holds and consumes in each state.

    Args:
        gamma: Relative risk aversion.
        predictors: The columns that make up the state; by default the scaling variable.
        assets: The risky assets, held beside `tbill`; by default the market.
        rebalance, horizon: The periods between decisions, and until the end; by default equal.
        bandwidth: λ in h = λ σ(z) T^(-1/(K+4)); by default it is cross-validated.
        discount: The discount factor for one month.
        min_share, max_share: Bounds on the share of each risky asset.
        max_exposure: A cap on the sum of the shares' sizes, long and short.
        cost_bps: The backtest's trading cost, in basis points of each amount bought or sold.
        at: The state in which to decide: a period, a value for each predictor, or some values by
            name. By default it is the latest in the data, or that of `end`.
    """
    from sdfbench.estimation.kernel import Investor
    from sdfbench.portfolios.history import History
    from sdfbench.portfolios.state import choose_state, words_of
    from sdfbench.portfolios.study import Plan, study_rules

    dataset, start, end = data.dataset, data.start, data.end
    draws, seed = resampling.draws, resampling.seed
    if draws < 0:
        raise InputError(f"The number of draws must be 0 or more; it is {draws}.")
    assets, predictors = ([x] if isinstance(x, str) else list(x) for x in (assets, predictors))
    monthly = Investor(gamma, discount, min_share, max_share, max_exposure)
    reader = Reader(reading)
    panel = extended(load_dataset(dataset), data.add, reader)
    reader.check_used()
    history = History.of_panel(panel, assets, predictors, start, end)
    last = None if end is None else history.periods[-1]
    state = choose_state(panel, history.single.predictors, words_of(at), last)
    plan = Plan(
        investor=replace(monthly, discount=discount ** (12 / history.periods_per_year)),
        rebalance=rebalance,
        horizon=rebalance if horizon is None else horizon,
        bandwidth=bandwidth,
        cost_bps=cost_bps,
    )
    with progress_bar("portfolio") as progress:
        found = study_rules(history, plan, state, Effort(draws=draws, seed=seed, progress=progress))
    found.warnings += panel.warnings
    arguments: dict[str, object] = {
        "dataset": dataset,
        "gamma": gamma,
        "predictors": predictors,
        "asset": assets,
    }
    arguments |= {"rebalance": rebalance, "horizon": horizon, "bandwidth": bandwidth}
    arguments |= {"discount": discount, "min_share": min_share, "max_share": max_share}
    arguments |= {"max_exposure": max_exposure, "cost_bps": cost_bps, "at": words_of(at)}
    arguments |= {"add": data.add, **vars(reading)}
    arguments |= {"start": start, "end": end, "draws": draws, "seed": seed}
    origin = provenance(command_line(portfolio, arguments), seed, draws)
    used = (*found.assets, *found.predictors)
    result = PortfolioResult(
        **vars(found),
        provenance=origin,
        dataset=panel.name,
        column_descriptions={k: text for k, text in panel.column_descriptions.items() if k in used},
        notes=[*panel.notes, *history.notes],
    )
    return PortfolioReport(result)
