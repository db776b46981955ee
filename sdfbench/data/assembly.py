"""Assemble a Panel from tables, for manifests and DataFrames alike."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from sdfbench.data.bills import Bill, Earned, bill_columns
from sdfbench.data.excess import Evidence, earned_beyond, excess_warnings
from sdfbench.data.inputs import renamed
from sdfbench.data.joining import (
    calendar,
    days_left_out,
    describe_overlap,
    filled_span,
    overlap,
    shortfalls,
)
from sdfbench.data.names import FACTORS, find_column, is_market, standard_name
from sdfbench.data.panel import Panel
from sdfbench.data.scales import return_units
from sdfbench.data.standard import (
    StatedUnits,
    convert,
    with_standard_names,
)
from sdfbench.data.sums import sums_among
from sdfbench.data.tables import DataFile, DataTable
from sdfbench.data.tables.remarks import Doubt
from sdfbench.data.timing import different_weeks, out_of_step, without_closed_days
from sdfbench.data.units import in_decimals
from sdfbench.errors import InputError, listed
from sdfbench.options import Aggregate
from sdfbench.periods import Frequency, label


@dataclass(frozen=True)
class Piece:
    """A table, with what the user says of its units and of how to aggregate it."""

    table: DataTable
    stated: StatedUnits
    aggregate: Aggregate | None = None

    @classmethod
    def of(cls, table: DataTable) -> "Piece":
        """Give standard names to the columns that a table's keys call the bill and the market."""
        keys, columns = table.keys, dict(table.keys.column_units)
        bills = (
            bill_columns(table, list(table.frame.columns)) if keys.bill or keys.bill_units else []
        )
        names = dict.fromkeys(bills[:1], "tbill")
        if keys.market:
            names[keys.market] = "mkt_rf"
        if bills and keys.bill_units:
            columns[bills[0]] = keys.bill_units
        columns = {names.get(name, name): units for name, units in columns.items()}
        stated = StatedUnits(assets=keys.units, factors=keys.factor_units, columns=columns)
        return cls(renamed(table, names), stated, table.aggregate)


@dataclass(frozen=True, kw_only=True)
class Assembly:
    """Tables joined on their periods, in a Panel's names and units.

    `start` and `end` are set where the tables' overlap is shorter than the assets' history.
    """

    name: str
    frame: pd.DataFrame
    asset_sets: dict[str, tuple[str, ...]]
    respelled: Mapping[str, str]
    remarks: tuple[str, ...]
    inputs: Mapping[str, str]
    start: str | None = None
    end: str | None = None

    def column(self, name: str) -> str:
        """Return the frame's column for a name that the user wrote."""
        return _resolve(name, list(self.frame.columns), self.respelled, f"dataset {self.name!r}")


def assemble(
    name: str,
    pieces: Sequence[Piece],
    asset_sets: Mapping[str, Sequence[str]],
    *,
    excess: bool,
    frequency: Frequency | None = None,
    base: Panel | None = None,
) -> Assembly:
    """Convert tables and join them: to `base` if given, and else at `frequency` or the first's."""
    _check_distinct([piece.table for piece in pieces], base)
    pieces, respelled = _respell(pieces)
    everything = [column for piece in pieces for column in piece.table.frame.columns]
    everything += [] if base is None else list(base.frame.columns)
    sets = {
        key: tuple(_resolve(asset, everything, respelled, f"dataset {name!r}") for asset in assets)
        for key, assets in asset_sets.items()
    }
    if sets or base is None:
        _check_sets(name, sets)
    assets = {asset for members in sets.values() for asset in members}
    frequency = base.frequency if base else frequency or pieces[0].table.frequency

    tables = [piece.table for piece in pieces]
    frames, owned, remarks = (
        [],
        [],
        different_weeks([t for t in tables if t.frequency == frequency]),
    )
    for piece in pieces:
        table = piece.table
        owned.append([column for column in table.frame.columns if column in assets])
        _check_filled(table, owned[-1])
        frame, closed = without_closed_days(table, owned[-1], tables)
        table, stated = replace(table, frame=frame, notes=(*table.notes, *closed)), piece.stated
        if base is not None and not owned[-1]:
            stated = stated.for_all(list(table.frame.columns))
        frame, more = convert(table, owned[-1], stated, frequency, piece.aggregate, excess=excess)
        frames.append(frame)
        remarks += [*table.notes, *more]
    if base is None:
        periods = calendar(frames, [f[own] for f, own in zip(frames, owned, strict=True) if own])
    else:
        periods = base.periods
    kept = [] if base is None else [base.frame]
    joined = pd.concat([*kept, *(frame.reindex(periods) for frame in frames)], axis=1)
    for piece, frame, own in zip(pieces, frames, owned, strict=True):
        remarks += days_left_out(piece.table.source, frame, periods)
        remarks += _check_assets(piece.table, joined, own, assets, excess) if own else []
        if base is not None:
            remarks += shortfalls(piece.table.source, frame, base)
    assembly = Assembly(
        name=name,
        frame=joined,
        asset_sets=sets,
        respelled=respelled,
        remarks=tuple(remarks),
        inputs={path: digest for piece in pieces for path, digest in piece.table.inputs.items()},
    )
    if base is not None or len(pieces) == 1:
        return assembly
    return _with_overlap(assembly, [piece.table.source for piece in pieces], frames)


def _check_assets(
    table: DataTable, joined: pd.DataFrame, own: Sequence[str], assets: set[str], excess: bool
) -> list[str]:
    """Check a table's `own` assets against each other, and against the dataset's factors."""
    net = joined[list(own)] - (0 if excess else 1)
    whole = DataTable(frame=joined, source="the dataset", keys=table.keys)
    others = [name for name in joined.columns if name not in assets]
    rates = bill_columns(replace(whole, keys=DataFile("")), others)
    named = [name for name in others if name in FACTORS or is_market(name)]
    found = return_units(whole, [*sorted(named, key=lambda name: not is_market(name)), *rates])
    traded = [name for name in named if found.get(name) in ("percent", "decimal")]
    traded.sort(key=lambda name: not is_market(name))
    factors = pd.DataFrame({n: in_decimals(joined[n], found[n]) for n in traded}, joined.index)
    remarks = out_of_step(table, net.mean(axis=1), whole.source, factors)
    remarks += [
        Doubt(f"{table.source}: {one}, so a set that has them all distorts every test.")
        for one in sums_among(net)
        if one.spread
    ]
    evidence = Evidence(Earned())
    # A bill that is a test asset may be real, and then its mean says nothing.
    if traded and is_market(traded[0]) and (excess or "tbill" not in own):
        bills = (Bill(whole, name, found[name], stated=True) for name in rates if name in found)
        evidence = Evidence(earned_beyond(net, factors, has_market=True), bill=next(bills, None))
    return remarks + excess_warnings(table, net, evidence, excess=excess, option="`excess`")


def _check_filled(table: DataTable, columns: Sequence[str]) -> None:
    """Refuse a needed column that has no values at all."""
    empty = table.frame[list(columns)].isna().all()
    if empty.any():
        raise InputError(
            f"{table.source} has no values under {listed(empty.index[empty])}. "
            "Fill the column, or remove it."
        )


def _respell(pieces: Sequence[Piece]) -> tuple[list[Piece], dict[str, str]]:
    """Give columns their standard names, and return the new name of each old one."""
    taken = {column for piece in pieces for column in piece.table.frame.columns}
    respelled: dict[str, str] = {}
    named = []
    for piece in pieces:
        table, names = with_standard_names(piece.table, taken | set(respelled.values()))
        respelled |= names
        columns = {
            _resolve(column, list(table.frame.columns), names, table.source): units
            for column, units in piece.stated.columns.items()
        }
        named.append(replace(piece, table=table, stated=replace(piece.stated, columns=columns)))
    return named, respelled


def _resolve(name: str, columns: list[str], respelled: Mapping[str, str], where: str) -> str:
    old = {spelling.casefold(): new for spelling, new in respelled.items()}
    if name not in columns and name.casefold() in old:
        return old[name.casefold()]
    return find_column(name, columns, where)


def _check_distinct(tables: Sequence[DataTable], base: Panel | None) -> None:
    seen: dict[str, str] = {}
    held = set() if base is None else {column.casefold() for column in base.frame.columns}
    for table in tables:
        columns = table.frame.columns
        clashes = [c for c in columns if c.casefold() in held or standard_name(c) in held]
        if base is not None and clashes:
            renames = {**table.keys.rename, **{table.former.get(c, c): f"my_{c}" for c in clashes}}
            raise InputError(
                f"{table.source} has {listed(clashes)}, which {base.name} already has. To keep "
                f"both, {table.keys.advice(rename=renames)}."
            )
        if shared := [column for column in columns if column in seen]:
            raise InputError(
                f"Both {seen[shared[0]]} and {table.source} have the columns {listed(shared)}. "
                "For one of the files, list the columns to keep in `use`, or `rename` these."
            )
        seen |= dict.fromkeys(columns, table.source)


def _check_sets(name: str, sets: Mapping[str, Sequence[str]]) -> None:
    if not sets or not all(sets.values()):
        raise InputError(f"Dataset {name!r} has no test assets. Name their columns in `assets`.")
    for key, members in sets.items():
        index = pd.Index(members)
        if index.has_duplicates:
            raise InputError(
                f"Asset set {key!r} lists {listed(index[index.duplicated()])} more than once. "
                "List each asset once."
            )


def _with_overlap(
    assembly: Assembly, sources: Sequence[str], frames: Sequence[pd.DataFrame]
) -> Assembly:
    spans = list(zip(sources, map(filled_span, frames), strict=True))
    first, last = overlap(spans)
    complete = assembly.frame[list(next(iter(assembly.asset_sets.values())))].dropna().index
    return replace(
        assembly,
        remarks=(*assembly.remarks, describe_overlap(spans)),
        start=label(first) if len(complete) and first > complete[0] else None,
        end=label(last) if len(complete) and last < complete[-1] else None,
    )
