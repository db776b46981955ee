"""Join the SDFs and factors that a user supplies as models to a panel."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from sdfbench.data.inputs import Reader
from sdfbench.data.names import FACTORS, standard_name
from sdfbench.data.panel import Panel
from sdfbench.data.roles import Part, as_factors, as_sdfs, at_frequency, less_the_bill
from sdfbench.data.tables import DataTable
from sdfbench.data.tables.remarks import Doubt, notes_of, warnings_of
from sdfbench.data.timing import out_of_step
from sdfbench.errors import InputError
from sdfbench.options import ModelFiles, Units
from sdfbench.periods import PERIODS_PER_YEAR, Frequency

# Every board has a model of this name.
_RESERVED = "constant"
# Two versions of the market's excess return correlate more than this, and their yearly means lie
# closer than this.
_SAME_MARKET, _SAME_MEAN = 0.97, 0.01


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


def join_supplied(
    panel: Panel, files: ModelFiles, reader: Reader, taken: Collection[str] = ()
) -> Supplied:
    """Join SDF series and factors to a dataset, as models whose names are not `taken`.

    The new columns are named so that no other model reads them, and are NaN where a file lacks
    a period.
    """
    sdfs = sdf_parts(files, reader, panel.frequency)
    tables = reader.read_all(files.factors, "factors", panel.frequency)
    factors = factor_parts(tables, panel.frequency)
    bills = [part.bill for part in factors if part.bill is not None]
    if factors and not any(len(part.frame.columns) for part in factors):
        raise InputError(
            f"{tables[0].source} holds only the risk-free rate, which is not a factor, and "
            f"{panel.name} has its own bill. Add the factors' columns."
        )
    factors = [
        less_the_bill(part, part.table.keys.total, part.bill or next(iter(bills), None))
        for part in factors
    ]
    notes = [remark for part in (*sdfs, *factors) for remark in part.remarks]
    for part in factors:
        notes += [] if part.unusable else _against_the_dataset(part, panel)
    return joined(panel, sdfs, factors, notes, taken, apart=True)


def sdf_parts(files: ModelFiles, reader: Reader, frequency: Frequency) -> list[Part]:
    # The SDF over a quarter is the product of its months', whatever serves the factors.
    tables = reader.read_all(files.sdfs, "sdf", frequency)
    return [at_frequency(as_sdfs(t), frequency, t.aggregate and "compound") for t in tables]


def factor_parts(tables: Sequence[DataTable], frequency: Frequency) -> list[Part]:
    return [at_frequency(as_factors(table), frequency, table.aggregate) for table in tables]


def _against_the_dataset(part: Part, panel: Panel) -> list[str]:
    """Compare a file's market, or another standard factor, with the dataset's own."""
    traded, table = part.traded(), part.table
    names = {
        name: "mkt_rf" if name == part.market else standard_name(name) for name in traded.columns
    }
    shared = [
        name for name in traded.columns if names[name] in FACTORS and names[name] in panel.frame
    ]
    if not shared:
        return []
    series, own = traded[shared[0]].reindex(panel.periods), panel.frame[str(names[shared[0]])]
    remarks = out_of_step(table, series, panel.name, own.to_frame())
    both = pd.concat([series, own], axis=1).dropna()
    if shared[0] != part.market or table.keys.total or not both.corr().iloc[0].min() > _SAME_MARKET:
        return remarks
    gap = (both.iloc[:, 0] - both.iloc[:, 1]) * PERIODS_PER_YEAR[panel.frequency]
    if gap.mean() > _SAME_MEAN + 3 * gap.std() / np.sqrt(len(gap)):
        fix = table.keys.advice(total=shared[:1]) if part.bill else "take the bill off it"
        remarks.append(
            Doubt(
                f"{table.source}: {shared[0]} earns {gap.mean():.1%} a year more than the market's "
                f"excess return in {panel.name}. If it is a total return, {fix}."
            )
        )
    return remarks


def joined(
    panel: Panel,
    sdfs: Sequence[Part],
    factors: Sequence[Part],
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
            columns[name] = _unused(name, part.table.name, {name, *taken} if apart else taken)
            taken.add(columns[name])
        frames.append(part.frame.reindex(panel.periods).rename(columns=columns))
        return columns

    def model_name(wanted: str, qualifier: str, part: Part) -> str:
        name = _unused(wanted, qualifier, {_RESERVED, *reserved, *sdf_models, *factor_models})
        if name != wanted:
            notes.append(f"{part.table.source}: {wanted!r} is taken, so this model is {name!r}.")
        if part.unusable:
            unusable[name] = part.unusable
        return name

    for part in sdfs:
        for header, column in add(part).items():
            sdf_models[model_name(header, part.table.name, part)] = column
    for part in (part for part in factors if len(part.frame.columns)):
        factor_models[model_name(part.table.name, "factors", part)] = columns = add(part)
        units |= {columns[name]: kind for name, kind in part.units.items()}
    read = [part.table.inputs for part in (*sdfs, *factors)]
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
