"""Bring a user's table to the names and units that models expect."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from sdfbench.data.aggregation import aggregated, check_frequency
from sdfbench.data.bills import Bill, high_rate_warnings
from sdfbench.data.inputs import renamed
from sdfbench.data.kinds import known, profile
from sdfbench.data.names import FACTORS, GROSS, may_be_risk_free, standard_name
from sdfbench.data.scales import likeliest_scale, return_units, settle_units
from sdfbench.data.screening import check_codes, check_slips, check_unit_changes
from sdfbench.data.tables import DataTable
from sdfbench.data.tables.remarks import Doubt
from sdfbench.data.units import EXAMPLES, check_losses, check_units, in_decimals, in_gross, stating
from sdfbench.errors import InputError, listed
from sdfbench.options import Aggregate, Units
from sdfbench.periods import PERIODS_PER_YEAR, Frequency


def with_standard_names(table: DataTable, taken: set[str]) -> tuple[DataTable, dict[str, str]]:
    """Respell columns such as Mkt-RF, where the standard name is not yet `taken`."""
    names: dict[str, str] = {}
    for column in table.frame.columns:
        name = standard_name(column)
        if name is not None and name not in taken and name not in names.values():
            names[column] = name
    if not names:
        return table, names
    changes = listed(f"{old} to {new}" for old, new in names.items())
    notes = (*table.notes, f"{table.source}: renamed {changes}.")
    return replace(renamed(table, names), notes=notes), names


@dataclass(frozen=True, kw_only=True)
class StatedUnits:
    """What a user says of a table's units: of its assets, its factors and single columns."""

    assets: Units | None = None
    factors: Units | None = None
    columns: Mapping[str, Units] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for units in (self.assets, self.factors, *self.columns.values()):
            check_units(units)

    def for_all(self, columns: Sequence[str]) -> "StatedUnits":
        """Let the assets' units speak of every column that has none of its own."""
        if self.assets is None:
            return self
        rest = [name for name in columns if not (self.factors and name in FACTORS)]
        return replace(self, columns={**dict.fromkeys(rest, self.assets), **self.columns})


def asset_units(
    table: DataTable, assets: Sequence[str], stated: StatedUnits, *, excess: bool, option: str
) -> tuple[dict[str, Units], list[str]]:
    """Return the units of each of a table's test assets, with remarks."""
    units, remarks = {}, []
    for name in (name for name in assets if name in stated.columns):
        units[name], more = _column_units(table, name, stated.columns[name])
        remarks += more
    if rest := [name for name in assets if name not in units]:
        shared, more = settle_units(table, rest, stated.assets, what="returns", option=option)
        if excess and shared == "gross":
            raise InputError(
                f"{table.source} holds {EXAMPLES['gross']}, which cannot be excess returns. "
                "Read them as total returns, or give excess returns in percent or decimals."
            )
        units |= dict.fromkeys(rest, shared)
        remarks += more
    return units, remarks


def _column_units(table: DataTable, name: str, stated: Units | None) -> tuple[Units, list[str]]:
    option = table.keys.option("column_units")
    return settle_units(table, [name], stated, what=f"values of {name}", option=option)


def convert(
    table: DataTable,
    assets: Sequence[str],
    stated: StatedUnits,
    frequency: Frequency,
    aggregate: Aggregate | None,
    *,
    excess: bool,
) -> tuple[pd.DataFrame, list[str]]:
    """Return a table's columns in a Panel's units, with remarks; `assets` are those in `table`."""
    check_frequency(table, frequency, aggregate)
    remarks = check_codes(table, list(table.frame.columns))
    units, more = _units(table, assets, stated, excess)
    remarks += more + (check_unit_changes(table, list(units)) or check_slips(table, list(units)))
    for name in (name for name in units if may_be_risk_free(name) or name in assets):
        if profile(table, name).kind == "steady":
            bill = Bill(table, name, units[name], bool(stated.assets) or name in stated.columns)
            remarks += high_rate_warnings(bill, pd.PeriodIndex(table.frame.index))
    returns = [name for name in assets if not units[name].startswith("yearly")]
    if returns and table.frequency != frequency and aggregate != "compound":
        wrong = [n for n in returns if not (aggregate == "sum" and units[n].startswith("log"))]
        problem = f"{table.source}: the {aggregate} of {listed(wrong)} is not a {frequency} return"
        remarks += [Doubt(f"{problem}. Returns compound.")] if wrong else []
    frame, coarse, more = aggregated(table, units, frequency, aggregate)
    gross = {*GROSS} - {*assets} if excess else {*GROSS, *assets}
    converted = {
        name: (in_gross if name in gross else in_decimals)(frame[name], coarse[name])
        if name in units
        else frame[name]
        for name in frame.columns
    }
    frame = pd.DataFrame(converted)
    check_losses(frame[list(assets)], table.source, excess=excess, stated=bool(stated.assets))
    return frame, remarks + more


def _units(
    table: DataTable, assets: Sequence[str], stated: StatedUnits, excess: bool
) -> tuple[dict[str, Units], list[str]]:
    """Settle the units of the assets, the standard columns, and those with stated units."""
    columns = list(table.frame.columns)
    option = table.keys.option("units")
    units, remarks = asset_units(table, assets, stated, excess=excess, option=option)
    if "tbill" in stated.columns and "tbill" not in units:
        units["tbill"], more = _column_units(table, "tbill", stated.columns["tbill"])
        remarks += more
    units = {**stated.columns, **units}
    if factors := [name for name in FACTORS if name in columns and name not in units]:
        shared, more = _factor_units(table, factors, stated)
        units |= dict.fromkeys(factors, shared)
        remarks += more
    for name in (name for name in columns if name not in units):
        if name in GROSS:
            units[name], more = _gross_column_units(table, name, list(units), stated)
            remarks += more
        elif name in table.percent:
            units[name] = "percent"
            remarks.append(f"{table.source}: divided {name} by 100, for its % signs.")
    return units, remarks


def _factor_units(
    table: DataTable, factors: list[str], stated: StatedUnits
) -> tuple[Units, list[str]]:
    """Take factors to be scaled like the file's stated `units` unless they plainly are not."""
    if stated.factors is None and stated.assets in ("percent", "decimal", "gross"):
        expected: Units = "percent" if stated.assets == "percent" else "decimal"
        profiles = [profile(table, name) for name in factors]
        if all(found.kind != "steady" and found.scale in (None, expected) for found in profiles):
            return expected, []
    return settle_units(
        table, factors, stated.factors, what="factors", option=table.keys.option("factor_units")
    )


def _gross_column_units(
    table: DataTable, name: str, returns: Sequence[str], stated: StatedUnits
) -> tuple[Units, list[str]]:
    """Find the units of the bill's return or a growth rate, which must end up gross."""
    found, values = profile(table, name), known(table, name)
    spread = float(np.abs(values - 1).max(initial=0))
    calm = name != "tbill" and spread < 0.03 + 0.25 / PERIODS_PER_YEAR[table.frequency]
    if found.scale == "gross" or calm or (stated.assets == "gross" and spread <= 0.5):
        return "gross", []
    units: Units | None = "percent" if name in table.percent else None
    if name == "tbill":
        # French's RF is scaled like the factors beside it.
        units = return_units(table, [*returns, name]).get(name)
        if units is None and stated.assets in found.bill_scales:
            units = stated.assets
        if units is None:
            own = None if returns else stated.assets
            return _column_units(table, name, own)
    if units is not None:
        return units, [f"{table.source}: read {name} as {EXAMPLES[units]}, and made it gross."]
    doubt = (
        f"{table.source}: {name} does not look like a gross rate (1.015 is 1.5% over the period). "
        f"If it is a rate of growth in percent, {stating(table, [name], 'percent')}; for decimals, "
        "say decimal."
    )
    if not table.in_memory:
        raise InputError(doubt)
    units = likeliest_scale(table, [name])
    return units, [Doubt(f"{doubt} For now it is read as {EXAMPLES[units]}.")]
