"""Read a user's own test assets with the files of models, and check each against the others."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from sdfbench.data.agreement import with_bill
from sdfbench.data.balance import balanced
from sdfbench.data.bills import bill_columns
from sdfbench.data.excess import excess_warnings
from sdfbench.data.inputs import Input, Reader
from sdfbench.data.joining import days_left_out
from sdfbench.data.kinds import profiles_of
from sdfbench.data.names import FACTORS, standard_name
from sdfbench.data.one_file import is_same_table, split_roles
from sdfbench.data.panel import Panel
from sdfbench.data.roles import Part, as_factors, as_returns
from sdfbench.data.scales import likeliest_scale
from sdfbench.data.screening import check_unit_changes
from sdfbench.data.sums import sums_among
from sdfbench.data.supplied import Supplied, factor_parts, joined, sdf_parts
from sdfbench.data.tables import DataTable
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
    try:
        check_losses(window, table.source, excess=own.excess, stated=stated)
    except InputError as error:
        changes = check_unit_changes(assets.table, list(window.columns))
        raise InputError(" ".join([*changes, str(error)])) from None
    window, more = _without_spreads(assets.table, window, level)
    notes += more + different_weeks([part.table for part in (assets, *sdfs, *factors)])
    notes += week_notes(assets.table, periods)
    net = window - level
    for part in factors:
        notes += out_of_step(assets.table, net.mean(axis=1), part.table.source, part.traded())
    every, evidence, more = with_bill(assets, net, [*factors, *offered], own.excess)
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
    unstated = not (
        own.units or table.keys.units or table.keys.column_units or table.keys.bill_units
    )
    if tables and unstated and not own.excess and table.keys.bill is None:
        # A bill that is too high to pass for a test asset can be checked against the factors.
        columns = list(table.frame.columns)
        for name in bill_columns(table, columns)[:1]:
            found = profiles_of(table, columns)[name]
            if found.kind == "steady" and not found.bill_scales:
                table = replace(table, keys=table.keys.changed(bill=name))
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
