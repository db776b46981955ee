"""Choose the bill for a user's own returns, and see that every file agrees with it."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from sdfbench.data.bills import choose_bill, high_rate_warnings
from sdfbench.data.excess import Evidence, Market, earned_beyond, market_holds_bill
from sdfbench.data.names import FACTORS, is_total_market, standard_name
from sdfbench.data.roles import Part, less_the_bill
from sdfbench.data.sums import holding_the_bill
from sdfbench.data.tables import DataTable
from sdfbench.data.tables.keys import NONE
from sdfbench.data.tables.remarks import Doubt


def with_bill(
    assets: Part, net: pd.DataFrame, parts: list[Part], excess: bool
) -> tuple[list[Part], Evidence, list[str]]:
    """Choose the bill, take it off the total returns among the factors, and weigh the evidence."""
    periods = pd.PeriodIndex(net.index)
    bills = [part.bill for part in (*parts, assets) if part.bill is not None]
    evidence = _evidence(net, parts)
    # What excess returns earn says nothing of the bill.
    earned = (
        replace(evidence.earned, rate=0.0, alpha=1.0, sharp=False) if excess else evidence.earned
    )
    bill, remarks = choose_bill(bills, earned, periods)
    if excess and not any(part.table.keys.total for part in parts):
        remarks = []
    parts = [less_the_bill(part, part.table.keys.total, bill) for part in parts]
    evidence = replace(_evidence(net, parts), bill=bill)
    market = evidence.market
    if market and bill and is_total_market(market.column) and not market.table.keys.total:
        keys = market.table.keys
        if market_holds_bill(evidence, periods, excess):
            parts = [
                less_the_bill(part, [market.column], bill) if part.table is market.table else part
                for part in parts
            ]
            evidence = replace(_evidence(net, parts), bill=bill)
            doubt = f"took {bill.column} off {market.column}, whose name and numbers are those of "
            doubt += f"a total return. If it is an excess return, {keys.advice(total=NONE)}."
            remarks.append(Doubt(f"{market.table.source}: {doubt}"))
        elif not evidence.earned.sharp:
            doubt = f"{market.column} was read as an excess return. If it needs {bill.column} "
            doubt += f"taken off, {keys.advice(total=[market.column])}."
            remarks.append(Doubt(f"{market.table.source}: {doubt}"))
    if bill:
        remarks += _both_kinds(assets.table, net, bill.returns(periods), excess)
    if bill and not excess and not evidence.earned.sharp:
        remarks += high_rate_warnings(bill, periods)
    return parts, evidence, remarks


def _both_kinds(
    table: DataTable, net: pd.DataFrame, rate: "pd.Series[float]", excess: bool
) -> list[str]:
    """Warn of an asset that is given both with the bill's return and without it."""
    remarks: list[str] = []
    for total, less in holding_the_bill(net).items():
        if (net[total] - net[less] - rate).abs().mean() < rate.abs().mean() / 4:
            rest = [name for name in net.columns if name != (total if excess else less)]
            remarks.append(
                Doubt(
                    f"{table.source}: {less} is {total} less the bill, which distorts every test. "
                    f"To leave one out, {table.keys.advice(use=rest)}."
                )
            )
    return remarks


def _evidence(net: pd.DataFrame, parts: Sequence[Part]) -> Evidence:
    """Explain the assets by the file that has the market, and by others' standard factors."""
    with_market = [part for part in parts if part.market in part.traded()]
    if not with_market:
        return Evidence(earned_beyond(net, net[[]], has_market=False))
    first = max(with_market, key=lambda part: (part.bill is not None, len(part.units)))
    frames = [first.traded()]
    held = set(map(standard_name, first.units))
    for part in parts:
        traded = part.traded()
        lacking = [name for name in FACTORS[1:] if name not in held]
        frames.append(traded[[name for name in traded.columns if standard_name(name) in lacking]])
        held |= set(map(standard_name, part.units))
    factors = pd.concat([frame.reindex(net.index) for frame in frames], axis=1)
    market = Market(first.table, str(first.market))
    return Evidence(earned_beyond(net, factors, has_market=True), market)
