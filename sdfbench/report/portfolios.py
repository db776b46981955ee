"""Describe a portfolio rule as a document."""

from dataclasses import replace

from sdfbench.errors import listed
from sdfbench.exhibits import Cell, Chart, Table, shown
from sdfbench.report.cells import fixed, probability
from sdfbench.report.description import describe
from sdfbench.report.document import Block, Heading, Paragraph
from sdfbench.results.portfolios import (
    BACKTEST_SHARES,
    Choice,
    PortfolioResult,
    Position,
    percent,
    performance_table,
    timed_strategy,
    timing_verdict,
)

_UNITS = {
    "daily": "day",
    "weekly": "week",
    "monthly": "month",
    "quarterly": "quarter",
    "annual": "year",
}
_NO_ERROR = "A share on a bound or the cap, or at the edge of ruin, has no {}."


def title(result: PortfolioResult) -> str:
    return f"{listed(result.assets)} given {listed(result.predictors)}"


def sample(result: PortfolioResult) -> str:
    """Give the data, and the settings that tell two studies of them apart."""
    limits = {
        "each share at least": result.min_share,
        "each share at most": result.max_share,
        "total exposure at most": result.max_exposure,
    }
    parts = [
        f"{result.dataset}, {result.start} to {result.end}",
        f"rebalancing period {_periods(result, result.rebalance)}",
        f"horizon {_periods(result, result.horizon)}",
        f"risk aversion {result.risk_aversion:g}",
        *(f"{words} {100 * x:g}%" for words, x in limits.items() if x is not None),
    ]
    return "; ".join(parts)


def document(result: PortfolioResult) -> list[Block]:
    first = result.out_of_sample_start
    blocks: list[Block] = [
        Heading(f"Portfolio rule: {title(result)}"),
        Paragraph(result.verdict or timing_verdict(result.performance, first)),
        Paragraph(_about(result)),
    ]
    if result.current:
        blocks.append(_position(result, result.current))
    blocks += [
        performance_table(result.performance, first, result.cost_bps, result.look_ahead),
        *(_rule(result, predictor) for predictor in result.predictors),
        _tests(result),
        *(_explained(result, chart) for chart in result.charts),
    ]
    return describe(blocks, model=f"kernel rule for {title(result)}", sample=sample(result))


def _periods(result: PortfolioResult, count: int) -> str:
    unit = _UNITS.get(result.frequency, "period")
    return f"{count} {unit}" if count == 1 else f"{count} {unit}s"


def _about(result: PortfolioResult) -> str:
    width = "infinite" if result.bandwidth is None else f"{result.bandwidth:.3g}"
    if result.cross_validated:
        width += ", by cross-validation"
    return (
        f"{sample(result)}. There are {_periods(result, result.n_obs)}; the bandwidth is {width}."
    )


def _why_the_shares_differ(result: PortfolioResult) -> str:
    """Set the latest share beside the backtest's last, which another estimate of the rule gave."""
    timed = timed_strategy(result.performance)
    if not (result.current and timed.returns):
        return ""
    last = sum(shares[-1] for shares in timed.shares.values())
    text = (
        f"The share of {percent(result.current.share)} uses the whole sample. Out of sample the "
        f"rule ends at {percent(last)}, since it is refitted only every five years or more, on "
        "earlier data alone"
    )
    if max(result.rebalance, result.horizon) > 1:
        text += f", and looks only {_periods(result, 1)} ahead"
    return f"{text}."


def _explained(result: PortfolioResult, chart: Chart) -> Chart:
    if chart.title != BACKTEST_SHARES:
        return chart
    return replace(chart, note=f"{chart.note} {_why_the_shares_differ(result)}".strip())


def _position(result: PortfolioResult, current: Position) -> Table:
    def row(name: str, share: float, interval: list[float] | None, flat: float) -> list[Cell]:
        ends = [percent(end) for end in interval or (None, None)]
        return [name, percent(share), *ends, percent(flat)]

    flat, intervals = result.unconditional, current.shares_intervals
    rows = [row(k, share, intervals[k], flat.shares[k]) for k, share in current.shares.items()]
    if len(rows) > 1:
        rows.append(row("total", current.share, current.share_interval, flat.share))
    state = "; ".join(
        f"{name} is {value:.4g}, at percentile {current.percentiles[name]:.0f}"
        for name, value in current.states.items()
    )
    where = "outside" if current.outside_data else "inside"
    thin = ", with few like observations" if current.shrinkage > 0 else ""
    note = f"The state is {where} the data{thin}: {state}. {_why_the_shares_differ(result)}".strip()
    if None in (current.share_interval, *intervals.values()):
        note += f" {_NO_ERROR.format('interval')}"
    when = f"at the end of {current.period}" if current.period else "in the given state"
    columns = ["asset", "share", "95% from", "95% to", "unconditional"]
    units = "Shares are in percent of savings, and the rest is in the bill."
    return Table(f"The share {when}", columns, rows, note, units=units)


def _rule(result: PortfolioResult, predictor: str) -> Table:
    each = result.assets if len(result.assets) > 1 else []

    def cells(choice: Choice) -> list[Cell]:
        shares = [*(choice.shares[name] for name in each), choice.share, choice.share_se]
        eaten = (percent(choice.consumption, 2), percent(choice.consumption_se, 2))
        return [*map(percent, shares), *eaten]

    rows: list[list[Cell]] = [
        [
            shown(f"{row.percentile:g}%", row.percentile),
            shown(f"{row.state:.4g}", row.state),
            *cells(row),
            percent(row.hedging_demand),
        ]
        for row in result.rule
        if row.predictor == predictor
    ]
    rows.append(["unconditional", "", *cells(result.unconditional), ""])
    columns = ["percentile", "state", *each, "share", "std. error", "consumption", "its error"]
    sentences = [
        "Consumption is that of one decision. Hedging demand is the share less the myopic one.",
        _NO_ERROR.format("error"),
        "Other predictors are at their medians." if len(result.predictors) > 1 else "",
        *(
            f"{name}: {result.column_descriptions[name].removesuffix('.')}."
            for name in dict.fromkeys([predictor, *result.assets])
            if result.column_descriptions.get(name)
        ),
    ]
    units = "Shares are in percent of savings, and consumption in percent of wealth."
    note = " ".join(filter(None, sentences))
    return Table(f"The rule in {predictor}", [*columns, "hedging demand"], rows, note, units=units)


def _tests(result: PortfolioResult) -> Table:
    note = (
        "J tests the null that the decisions are the same in every state. The changes have "
        f"two-sided p-values, from {result.provenance.draws} resamplings under the null of zero."
    )
    return Table(
        "Does the state matter?",
        ["statistic", "value", "p-value"],
        [
            [
                test.name,
                fixed(test.value, 2) if test.name.startswith("J") else percent(test.value),
                probability(test.p_value),
            ]
            for test in result.tests
        ],
        " ".join([note, *dict.fromkeys(test.note for test in result.tests if test.note)]),
        units="J has no units, and the rest are changes in the total share, in percentage points.",
    )
