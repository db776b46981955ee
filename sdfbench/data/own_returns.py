"""Read a user's own test assets with the files of models, and check each against the others."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from sdfbench.data.balance import balanced
from sdfbench.data.bills import choose_bill, high_rate_warnings
from sdfbench.data.excess import Evidence, Market, earned_beyond, excess_warnings, market_holds_bill
from sdfbench.data.inputs import Input, Reader
from sdfbench.data.joining import days_left_out
from sdfbench.data.names import FACTORS, is_total_market, standard_name
from sdfbench.data.one_file import is_same_table, split_roles
from sdfbench.data.panel import Panel
from sdfbench.data.roles import Part, as_factors, as_returns, less_the_bill
from sdfbench.data.scales import likeliest_scale
from sdfbench.data.sums import sums_among
from sdfbench.data.supplied import Supplied, factor_parts, joined, sdf_parts
from sdfbench.data.tables import DataTable
from sdfbench.data.tables.keys import NONE
from sdfbench.data.tables.remarks import Doubt, warnings_of
from sdfbench.data.timing import different_weeks, out_of_step, week_notes, without_closed_days
from sdfbench.data.units import check_losses, check_units
from sdfbench.errors import InputError, listed
from sdfbench.options import Data, ModelFiles, OwnReturns, changed
from sdfbench.periods import label

_EARLIER_ROWS = 24
# Where no factor is named as the market, one that follows the assets' mean this closely is it.
_LIKE_THE_MARKET = 0.8


def read_supplied(
    returns: Input,
    own: OwnReturns,
    files: ModelFiles,
    reader: Reader,
    data: Data,
    for_plugins: bool = False,
) -> Supplied:
    """Join test assets' returns, SDF series and factors on their periods.

    With `for_plugins`, the factors and the bill can be read under their standard names too.
    """
    check_units(own.units)
    table = reader.read(returns, "returns", None)
    sdfs = sdf_parts(files, reader, table.frequency)
    tables = reader.read_all(files.factors, "factors", table.frequency)
    alone = for_plugins and not tables and "add" not in changed(data)
    assets, factors, offered = _in_roles(table, tables, own, needed=alone)
    for part in (*sdfs, *factors):
        if part.unusable:
            raise InputError(part.unusable)

    window, notes = _window(assets, [*sdfs, *factors], own, data)
    periods, level = pd.PeriodIndex(window.index), 0 if own.excess else 1
    stated = bool(own.units or table.keys.units)
    check_losses(window, table.source, excess=own.excess, stated=stated)
    window, more = _without_spreads(assets.table, window, level)
    notes += more + different_weeks([part.table for part in (assets, *sdfs, *factors)])
    notes += week_notes(assets.table, periods)
    net = window - level
    for part in factors:
        notes += out_of_step(assets.table, net.mean(axis=1), part.table.source, part.traded())
    every, evidence, more = _with_bill(assets, net, [*factors, *offered], own.excess)
    notes += more + excess_warnings(
        assets.table, net, evidence, excess=own.excess, option="--excess"
    )
    notes[:0] = [remark for part in (assets, *sdfs, *every) for remark in part.remarks]

    panel = Panel(
        name=table.name,
        frame=window,
        asset_sets={"supplied": tuple(window.columns)},
        start=label(periods[0]),
        end=label(periods[-1]),
        excess=own.excess,
        skips_periods=own.skip_gaps,
        inputs=table.inputs,
    )
    standard, more = _standard_columns(every, net) if for_plugins else ({}, [])
    supplied = joined(panel, sdfs, every[: len(factors)], notes + more, (), apart=False)
    bill = None if evidence.bill is None else evidence.bill.returns(periods)
    if for_plugins:
        standard |= {} if bill is None else {"tbill": 1 + bill}
        supplied = replace(supplied, panel=_for_plugins(supplied.panel, standard, every))
    return replace(supplied, bill=bill)


def _in_roles(
    table: DataTable, tables: list[DataTable], own: OwnReturns, needed: bool
) -> tuple[Part, list[Part], list[Part]]:
    """Return the assets, the models of factors, and other factors that stand beside the assets."""
    twins = [other for other in tables if is_same_table(table, other)]
    claimed = [c for t in twins if t.keys.use or t.keys.factors for c in t.frame.columns]
    guess = needed or not own.excess or bool(twins)
    of_assets, inside = split_roles(
        table, [] if table.keys.use else claimed, guess=guess and not claimed, needed=needed
    )
    for number, other in enumerate(tables):
        rest = [name for name in other.frame.columns if name not in of_assets.frame]
        if other in twins and rest and not (other.keys.use or other.keys.factors):
            tables[number] = other.with_columns(rest)
    frame, remarks = without_closed_days(of_assets, list(of_assets.frame.columns), tables)
    of_assets = replace(of_assets, frame=frame, notes=(*of_assets.notes, *remarks))
    assets = as_returns(of_assets, table.keys.units or own.units, excess=own.excess)
    factors = factor_parts(tables, table.frequency)
    if inside is None or twins:
        return assets, factors, []
    scale = likeliest_scale(of_assets, list(assets.frame.columns))
    part = as_factors(inside, None if scale == "gross" else scale)
    # Advice must repeat all that the user said of the file.
    part = replace(part, table=replace(part.table, keys=table.keys))
    if part.bill is not None:
        part = replace(
            part, bill=replace(part.bill, table=replace(part.bill.table, keys=table.keys))
        )
    if table.keys.factors or not tables:
        return assets, [part, *factors], []
    return assets, factors, [part]


def _window(
    assets: Part, others: Sequence[Part], own: OwnReturns, data: Data
) -> tuple[pd.DataFrame, list[str]]:
    """Return the assets on the periods that every input fills, with remarks."""
    named = [(assets.table.source, assets.frame)]
    periods = pd.PeriodIndex(assets.frame.index)
    for part in others:
        if part.frame.size:
            named.append((part.table.source, part.frame))
        elif part.bill and not is_same_table(part.table, assets.table):
            rate = part.bill.returns(periods).to_frame(part.bill.column)
            named += [(part.table.source, rate)] if rate.notna().any(axis=None) else []
    try:
        window, remarks = balanced(named[0], named[1:], data.start, data.end, own)
    except InputError as error:
        tables = [part.table for part in (assets, *others) if part.table.masked]
        causes = "".join(f" In {t.source}, sdfbench {t.masked}" for t in tables)
        causes += "".join(f" {doubt}" for t in tables for doubt in warnings_of(t.notes))
        raise InputError(f"{error}{causes}") from None
    if own.skip_gaps:
        return window, remarks
    periods = pd.PeriodIndex(window.index)
    notes = [note for source, frame in named for note in days_left_out(source, frame, periods)]
    return window, notes + remarks


def _without_spreads(
    table: DataTable, window: pd.DataFrame, level: int
) -> tuple[pd.DataFrame, list[str]]:
    """Leave out each asset that is some of the others less some others, unless it was asked for."""
    remarks: list[str] = []
    spreads = []
    for found in sums_among(window - level):
        asked = found.column in table.keys.assets or found.column.casefold() in table.used
        if found.spread and not asked:
            spreads.append(found.column)
            remarks.append(f"{table.source}: {found}, so it is left out.")
        else:
            advice = f"Leave it out with {table.keys.option('use')}."
            remarks.append(Doubt(f"{table.source}: {found}, which distorts every test. {advice}"))
    return window.drop(columns=spreads), remarks


def _with_bill(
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
    if bill and not excess and not evidence.earned.sharp:
        remarks += high_rate_warnings(bill, periods)
    return parts, evidence, remarks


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


def _standard_columns(
    parts: Sequence[Part], net: pd.DataFrame
) -> tuple[dict[str, "pd.Series[float]"], list[str]]:
    """Return the factors that have standard names, under those and in decimals, with notes."""
    columns: dict[str, pd.Series[float]] = {}
    for part in sorted(parts, key=lambda part: part.table.keys.market is None):
        for name in part.frame.columns:
            standard = "mkt_rf" if name == part.market else standard_name(name)
            if standard in FACTORS:
                columns.setdefault(standard, part.frame[name] / part.scale(name))
    if "mkt_rf" in columns:
        return columns, []
    mean = net.mean(axis=1)
    for part in parts:
        fits = part.traded().reindex(net.index).corrwith(mean).dropna()
        if len(fits) and fits.max() > _LIKE_THE_MARKET:
            name = str(fits.idxmax())
            columns["mkt_rf"] = part.traded()[name]
            return columns, [
                f"{part.table.source}: took {name} for the market, since the assets follow it; "
                f"{part.table.keys.option('market')} names another."
            ]
    return columns, []


def _for_plugins(
    panel: Panel, standard: dict[str, "pd.Series[float]"], parts: Sequence[Part]
) -> Panel:
    """Add the standard columns, and blank rows before the returns for added columns' lags."""
    frame = panel.frame.assign(**{k: v for k, v in standard.items() if k not in panel.frame})
    if panel.frequency not in ("daily", "weekly") and not panel.skips_periods:
        frame = frame.reindex(pd.period_range(frame.index[0] - _EARLIER_ROWS, frame.index[-1]))
    files = [part.table for part in parts if part.frame.size]
    absent = {}
    for name in (name for name in FACTORS if name not in frame):
        absent[name] = "Give a file that has it as --factors FILE."
        if files:
            key = "market=COLUMN" if name == "mkt_rf" else f"rename=COLUMN:{name}"
            absent[name] = (
                f"Nor has {listed(dict.fromkeys(table.source for table in files))}. If it is "
                f"there under another name, say so, as in {files[0].keys.path or 'FILE'}:{key}."
            )
    return replace(panel, frame=frame, absent_columns=absent)
