"""Read the returns, SDFs and factors that a user supplies for scoring."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from sdfbench.data.balance import balanced
from sdfbench.data.excess import excess_warnings
from sdfbench.data.inputs import Input, Reader
from sdfbench.data.joining import days_left_out
from sdfbench.data.names import FACTORS, is_market, standard_name
from sdfbench.data.panel import Panel
from sdfbench.data.roles import Part, as_factors, as_returns, as_sdfs, at_frequency
from sdfbench.data.tables.remarks import notes_of, warnings_of
from sdfbench.data.units import check_losses, check_units
from sdfbench.errors import InputError
from sdfbench.options import ModelFiles, OwnReturns, Units
from sdfbench.periods import Frequency, label

# Every board has a model of this name.
_RESERVED = "constant"
_EARLIER_ROWS = 24


@dataclass(frozen=True, kw_only=True)
class Supplied:
    """A user's inputs on the periods that they share.

    Attributes:
        panel: The returns as its one asset set, with the SDFs and factors as further columns.
        sdfs: The panel's column for each SDF, by model name.
        factors: For each linear model by name, the panel's column for each of its factors.
        unusable: Why a model's file cannot be brought to the panel's frequency, by model name.
        units: For each factor column that plainly is a return, the units that it has in the
            panel. They are "decimal" wherever its name or % signs show that it is a return.
        bill: The net risk-free return in decimals, if an input has it for every period.
    """

    panel: Panel
    sdfs: Mapping[str, str]
    factors: Mapping[str, Mapping[str, str]]
    unusable: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, Units] = field(default_factory=dict)
    bill: "pd.Series[float] | None" = None


def read_supplied(
    returns: Input,
    own: OwnReturns,
    files: ModelFiles,
    reader: Reader,
    start: str | None = None,
    end: str | None = None,
) -> Supplied:
    """Join test assets' returns, SDF series and factors on their periods.

    Each column of an SDF input is a model named by its header. Each factor input is one linear
    model, named by the file's stem.
    """
    check_units(own.units)
    table = reader.read(returns, "returns", None)
    units, excess, complete = table.keys.units or own.units, own.excess, own.complete
    sdf_parts, factor_parts = _models(files, reader, table.frequency)
    assets = as_returns(table.name, table, units, excess=excess)
    others = [*sdf_parts, *factor_parts]
    for part in others:
        if part.unusable:
            raise InputError(part.unusable)
    named = [(part.table.source, part.frame) for part in (assets, *others)]
    try:
        window, window_remarks = balanced(named[0], named[1:], start, end, complete=complete)
    except InputError as error:
        tables = [part.table for part in (assets, *others) if part.table.masked]
        causes = "".join(f" In {t.source}, sdfbench {t.masked}" for t in tables)
        causes += "".join(f" {doubt}" for t in tables for doubt in warnings_of(t.notes))
        raise InputError(f"{error}{causes}") from None
    periods = pd.PeriodIndex(window.index)
    check_losses(window, table.source, excess=excess, stated=units is not None)
    notes = [remark for part in (assets, *others) for remark in part.remarks]
    notes += [note for source, frame in named for note in days_left_out(source, frame, periods)]
    rates = [
        part.bill.reindex(periods) for part in (*factor_parts, assets) if part.bill is not None
    ]
    bill = next((rate for rate in rates if rate.notna().all()), None)
    notes += window_remarks
    notes += excess_warnings(
        table,
        window - (0 if excess else 1),
        excess=excess,
        option="--excess",
        factors=_market_model(factor_parts),
        bill=bill,
    )
    panel = Panel(
        name=assets.stem,
        frame=window,
        asset_sets={"supplied": tuple(window.columns)},
        start=label(periods[0]),
        end=label(periods[-1]),
        excess=excess,
        inputs=table.inputs,
    )
    supplied = _joined(panel, sdf_parts, factor_parts, notes, {_RESERVED}, apart=False)
    return replace(supplied, bill=bill)


def join_supplied(
    panel: Panel, files: ModelFiles, reader: Reader, taken: Collection[str] = ()
) -> Supplied:
    """Join SDF series and factors to a dataset, as models whose names are not `taken`.

    The new columns are named so that no other model reads them, and are NaN where a file lacks
    a period.
    """
    sdf_parts, factor_parts = _models(files, reader, panel.frequency)
    notes = [remark for part in (*sdf_parts, *factor_parts) for remark in part.remarks]
    return _joined(panel, sdf_parts, factor_parts, notes, {_RESERVED, *taken}, apart=True)


def with_standard_columns(supplied: Supplied) -> Supplied:
    """Offer a factor such as Mkt-RF under its standard name too, so that `ff3` can read it."""
    frame = supplied.panel.to_frame()
    for columns in supplied.factors.values():
        for name, column in columns.items():
            if (standard := standard_name(name)) in FACTORS and standard not in frame:
                frame[standard] = frame[column] / (
                    100 if supplied.units.get(column) == "percent" else 1
                )
    if supplied.bill is not None and "tbill" not in frame:
        frame["tbill"] = 1 + supplied.bill
    return replace(supplied, panel=replace(supplied.panel, frame=frame))


def with_earlier_rows(panel: Panel) -> Panel:
    """Put blank rows before a user's returns, so that added columns can be read with a lag."""
    if panel.frequency in ("daily", "weekly"):
        return panel
    periods = pd.period_range(panel.periods[0] - _EARLIER_ROWS, panel.periods[-1])
    return replace(panel, frame=panel.frame.reindex(periods))


def _joined(
    panel: Panel,
    sdf_parts: Sequence[Part],
    factor_parts: Sequence[Part],
    notes: list[str],
    reserved: Collection[str],
    *,
    apart: bool,
) -> Supplied:
    """Add the parts' columns to `panel`; if `apart`, each under a name that shows its file."""
    frames, taken = [panel.frame], set(panel.frame.columns)
    sdf_models: dict[str, str] = {}
    factor_models: dict[str, dict[str, str]] = {}
    unusable: dict[str, str] = {}
    units: dict[str, Units] = {}

    def add(part: Part) -> dict[str, str]:
        columns = {}
        for name in part.frame.columns:
            columns[name] = _unused(name, part.stem, {name, *taken} if apart else taken)
            taken.add(columns[name])
        frames.append(part.frame.reindex(panel.periods).rename(columns=columns))
        return columns

    def model_name(wanted: str, qualifier: str, part: Part) -> str:
        name = _unused(wanted, qualifier, {*reserved, *sdf_models, *factor_models})
        if name != wanted:
            notes.append(f"{part.table.source}: {wanted!r} is taken, so this model is {name!r}.")
        if part.unusable:
            unusable[name] = part.unusable
        return name

    for part in sdf_parts:
        for header, column in add(part).items():
            sdf_models[model_name(header, part.stem, part)] = column
    for part in factor_parts:
        factor_models[model_name(part.stem, "factors", part)] = columns = add(part)
        units |= {columns[name]: kind for name, kind in part.units.items()}
    read = [part.table.inputs for part in (*sdf_parts, *factor_parts)]
    panel = replace(
        panel,
        inputs={
            path: digest for inputs in (panel.inputs, *read) for path, digest in inputs.items()
        },
        frame=pd.concat(frames, axis=1),
        notes=(*panel.notes, *notes_of(notes)),
        warnings=(*panel.warnings, *warnings_of(notes)),
    )
    return Supplied(
        panel=panel, sdfs=sdf_models, factors=factor_models, unusable=unusable, units=units
    )


def _unused(name: str, qualifier: str, taken: Collection[str]) -> str:
    candidate, number = name, 1
    while candidate in taken:
        candidate = f"{name} ({qualifier})" if number == 1 else f"{name} ({qualifier} {number})"
        number += 1
    return candidate


def _models(
    files: ModelFiles, reader: Reader, frequency: Frequency
) -> tuple[list[Part], list[Part]]:
    sdfs = reader.read_all(files.sdfs, "sdf", frequency)
    factors = reader.read_all(files.factors, "factors", frequency)
    # The SDF over a quarter is the product of its months', whatever serves the factors.
    return (
        [at_frequency(as_sdfs(t.name, t), frequency, t.aggregate and "compound") for t in sdfs],
        [at_frequency(as_factors(t.name, t), frequency, t.aggregate) for t in factors],
    )


def _market_model(parts: Sequence[Part]) -> pd.DataFrame | None:
    """Return the traded factors of a file that has the market, by choice one with a bill too."""
    for part in sorted(parts, key=lambda part: part.bill is None):
        traded = [name for name, units in part.units.items() if units == "decimal"]
        if any(map(is_market, traded)):
            return part.frame[traded]
    return None
