"""The stored result of `sdfbench portfolio`. Keys may be added; none is ever removed.

With several risky assets, `share` and `hedging_demand` are totals, and `shares` has each asset's.
Shares, consumption and returns are in decimals.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

from sdfbench.errors import listed
from sdfbench.exhibits import Chart, Table, shown
from sdfbench.results.diagnostic import Diagnostic
from sdfbench.results.schema import SCHEMA, Provenance

# The strategy that ignores the state, against which timing is judged.
FIXED_SHARE = "unconditional"
BACKTEST_SHARES = "Shares out of sample"


@dataclass(kw_only=True)
class Choice:
    """A decision. A share on a bound, or at the edge of ruin, has an error of None."""

    share: float
    share_se: float | None
    consumption: float
    consumption_se: float | None = None
    shares: dict[str, float]
    shares_se: dict[str, float | None]


@dataclass(kw_only=True)
class StateChoice(Choice):
    """The decision with one predictor at a percentile, and any others at their medians.

    `shrinkage` is the part of the weight that is spread evenly, for want of similar states.
    """

    predictor: str
    state: float
    percentile: float
    hedging_demand: float
    shrinkage: float


@dataclass(kw_only=True)
class Position(Choice):
    """The decision in the latest state, or in the one that the user named.

    Attributes:
        period: The period at whose end the state stood; None if the user gave values.
        states, percentiles: Each predictor's value, and its place among the window's.
        lowest, highest: Each predictor's range in the window.
        outside_data: Whether any predictor is outside its range.
        share_interval, shares_intervals: 95% intervals; None where there is no standard error.
    """

    period: str | None
    states: dict[str, float]
    percentiles: dict[str, float]
    lowest: dict[str, float]
    highest: dict[str, float]
    outside_data: bool
    hedging_demand: float
    shrinkage: float
    share_interval: list[float] | None = None
    shares_intervals: dict[str, list[float] | None] = field(default_factory=dict)


@dataclass(kw_only=True)
class Performance:
    """A strategy's record out of sample, after costs; `reason` explains any missing figure.

    Attributes:
        certainty_equivalent, sharpe_ratio, turnover: Yearly figures.
        p_fixed_share: The two-sided p-value of the null that its mean utility is that of the
            unconditional rule.
        shares, returns: What it held over each of `Study.out_of_sample_periods`, by asset, and
            what it earned. They stop at a return of -1.
    """

    strategy: str
    certainty_equivalent: float | None = None
    sharpe_ratio: float | None = None
    turnover: float | None = None
    p_white: float | None = None
    p_hansen: float | None = None
    reason: str = ""
    max_drawdown: float | None = None
    p_fixed_share: float | None = None
    shares: dict[str, list[float]] = field(default_factory=dict)
    returns: list[float] = field(default_factory=list)


@dataclass(kw_only=True)
class Study:
    """A rule, its tests and its record. `rebalance` and `horizon` count the dataset's periods.

    Attributes:
        look_ahead: The columns used that were built with later data.
        min_share, max_share, max_exposure: The limits on the shares; None where there is none.
        cost_bps: The backtest's trading cost, in basis points of the amount traded.
    """

    assets: list[str]
    predictors: list[str]
    start: str
    end: str
    n_obs: int
    risk_aversion: float
    rebalance: int
    horizon: int
    bandwidth: float | None
    cross_validated: bool
    unconditional: Choice
    rule: list[StateChoice]
    tests: list[Diagnostic]
    out_of_sample_start: str
    performance: list[Performance]
    warnings: list[str] = field(default_factory=list)
    charts: list[Chart] = field(default_factory=list)
    current: Position | None = None
    verdict: str = ""
    frequency: str = ""
    look_ahead: list[str] = field(default_factory=list)
    min_share: float | None = None
    max_share: float | None = None
    max_exposure: float | None = None
    cost_bps: float = 0.0
    out_of_sample_periods: list[str] = field(default_factory=list)


@dataclass(kw_only=True)
class PortfolioResult(Study):
    schema: int = SCHEMA
    provenance: Provenance
    dataset: str
    column_descriptions: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def percent(value: float | None, digits: int = 1) -> str:
    if value is None:
        return "-"
    return shown(f"{round(100 * value, digits) + 0.0:.{digits}f}%", 100 * value)


def timed_strategy(rows: Sequence[Performance]) -> Performance:
    """Return the record of the rule on all the predictors, which stands before the fixed share."""
    return rows[[row.strategy for row in rows].index(FIXED_SHARE) - 1]


def timing_verdict(rows: Sequence[Performance], first: str, look_ahead: Sequence[str] = ()) -> str:
    """Say whether the rule on all the predictors beat the unconditional one out of sample."""
    timed, fixed = timed_strategy(rows), next(row for row in rows if row.strategy == FIXED_SHARE)
    ours, theirs = timed.certainty_equivalent, fixed.certainty_equivalent
    if ours is None or theirs is None:
        reason = timed.reason if ours is None else fixed.reason
        return f"Timing could not be tested out of sample. {reason}"
    if percent(ours, 2) == percent(theirs, 2):
        return (
            f"Timing made no difference. From {first}, the rule and a fixed share both had a "
            f"certainty-equivalent return of {percent(ours)} a year."
        )
    digits = 2 if percent(ours) == percent(theirs) else 1
    text = (
        f"Timing {'beat' if ours > theirs else 'lost to'} a fixed share. From {first}, the rule "
        f"had a certainty-equivalent return of {percent(ours, digits)} a year, against "
        f"{percent(theirs, digits)} for a share that ignores the state."
    )
    if ours == -1:
        text += f" {timed.reason}"
    if (p_value := timed.p_fixed_share) is not None:
        luck = "is unlikely to be luck" if p_value <= 0.05 else "could be luck"
        text += f" The gap {luck} (p = {p_value:.2g})."
    if look_ahead and ours > theirs:
        text += f" Nobody could have followed the rule, as {listed(look_ahead)} used later data."
    return text


def performance_table(
    rows: Sequence[Performance], first: str, cost_bps: float = 0.0, look_ahead: Sequence[str] = ()
) -> Table:
    fitted = "estimated on earlier rows only"
    if look_ahead:
        fitted = f"but no true forecast: {listed(look_ahead)} was built with later data"
    costs = "before trading costs"
    if cost_bps:
        costs = f"after costs of {cost_bps:g} basis points of each amount traded"
    note = (
        f"One-period rules from {first}, {fitted}. Returns are {costs}. "
        "Drawdown is the largest fall from a peak. White's and Hansen's p-values test the null "
        "that no other strategy has a higher mean utility."
    )

    def rounded(value: float | None) -> str | None:
        return None if value is None else shown(f"{round(value, 3) + 0.0:.3f}", value)

    return Table(
        "Out of sample",
        ["strategy", "CE return", "Sharpe", "drawdown", "turnover", "White", "Hansen"],
        [
            [
                r.strategy,
                percent(r.certainty_equivalent),
                rounded(r.sharpe_ratio),
                percent(r.max_drawdown, 0),
                percent(r.turnover, 0),
                rounded(r.p_white),
                rounded(r.p_hansen),
            ]
            for r in rows
        ],
        " ".join([note, *(f"{r.strategy}: {r.reason}" for r in rows if r.reason)]),
        units="The certainty-equivalent (CE) return, Sharpe ratio and turnover are yearly, and "
        "turnover is in percent of wealth.",
    )
