"""Take a user's table as test assets, as SDFs or as factors."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from sdfbench.data.aggregation import WrongFrequency, aggregated
from sdfbench.data.kinds import known, persistence, profile
from sdfbench.data.names import FACTORS, is_market, is_risk_free, standard_name
from sdfbench.data.screening import check_codes, check_slips, check_stillness, series_of
from sdfbench.data.standard import asset_units
from sdfbench.data.tables import DataTable
from sdfbench.data.tables.remarks import Doubt
from sdfbench.data.units import EXAMPLES, in_decimals, in_gross, return_units
from sdfbench.errors import InputError, listed
from sdfbench.options import Aggregate, Units
from sdfbench.periods import PERIODS_PER_YEAR, Frequency

# An SDF's mean is the price of a sure payoff of one.
_PLAUSIBLE_MEAN = (0.5, 1.5)
# A factor whose yearly autocorrelation is above this is hardly a surprise.
_LEVEL = 0.5


@dataclass(frozen=True)
class Part:
    """One input: its table as read, and the columns that will be used, converted.

    Attributes:
        units: The units that the columns of `frame` now have, for those that are returns.
        bill: The net return on a bill in decimals, if the table has one.
        unusable: Why the table cannot be had at the frequency that is needed.
    """

    stem: str
    table: DataTable
    frame: pd.DataFrame
    remarks: Sequence[str]
    units: Mapping[str, Units] = field(default_factory=dict)
    bill: "pd.Series[float] | None" = None
    unusable: str = ""


def _columns(table: DataTable) -> tuple[list[str], list[str]]:
    names, remarks = series_of(table)
    return names, [*table.notes, *remarks, *check_codes(table, names), *check_slips(table, names)]


def as_returns(stem: str, table: DataTable, stated: Units | None, *, excess: bool) -> Part:
    """Convert test assets to gross returns, or to excess ones in decimals."""
    names, remarks = _columns(table)
    units, more = asset_units(table, names, stated, excess=excess, option="--units")
    convert = in_decimals if excess else in_gross
    frame = pd.DataFrame({name: convert(table.frame[name], units) for name in names})
    rates = [name for name in names if is_risk_free(name) and not excess]
    return Part(stem, table, frame, remarks + more, bill=frame[rates[0]] - 1 if rates else None)


def as_sdfs(stem: str, table: DataTable) -> Part:
    """Take each column for an SDF, as it is written."""
    names, remarks = _columns(table)
    source, frame = table.source, table.frame[names]
    if table.percent:
        raise InputError(
            f"{source}: {listed(sorted(table.percent))} has % signs, and an SDF is never "
            "rescaled. Save it as plain numbers, such as 0.985."
        )
    remarks.append(f"{source}: took {listed(names)} as {'SDFs' if len(names) > 1 else 'an SDF'}.")
    means = frame.clip(-1e100, 1e100).mean()
    remarks += [
        Doubt(
            f"{source}: the SDF {name!r} has mean {mean:.3g}, but an SDF's mean is near one. "
            "It is scored as given: check that it is not a log, a net rate or another series."
        )
        for name, mean in means[~means.between(*_PLAUSIBLE_MEAN)].items()
    ]
    risky = [name for name in names if "gross" not in profile(table, name).bill_scales]
    remarks += _levels(table, risky, "an SDF discounts over one period, and is not cumulative")
    return Part(stem, table, frame, remarks, dict.fromkeys(names, "gross"))


def as_factors(stem: str, table: DataTable) -> Part:
    """Set the risk-free rate aside, and convert factors that are plainly percent returns."""
    columns, remarks = _columns(table)
    source = table.source
    rates = [name for name in columns if is_risk_free(name)]
    names = [name for name in columns if name not in rates]
    if not names:
        raise InputError(
            f"{source} holds only {listed(rates)}, the risk-free rate, which is not a "
            "factor. Add the factors' columns."
        )
    found = return_units(table, columns)
    units = {name: found[name] for name in names if name in found}
    frame, how = table.frame[names], "as written"
    # A factor need not be a return, and then its size says nothing about its units.
    traded = [n for n in names if standard_name(n) in FACTORS or is_market(n) or n in table.percent]
    if traded and set(units.values()) in ({"percent"}, {"decimal"}):
        scale = next(iter(units.values()))
        converted = [name for name in names if name in traded or name in units]
        frame = frame.assign(**{name: in_decimals(frame[name], scale) for name in converted})
        units = dict.fromkeys(converted, "decimal")
        how = f"{'' if converted == names else f'with {listed(converted)} '}in {EXAMPLES[scale]}"
    remarks.append(f"{source}: the factors are {listed(names)}, {how}.")
    if rates:
        remarks.append(f"{source}: {listed(rates)} is the risk-free rate, not a factor.")
    remarks += _levels(table, names, "a factor is usually a return, a change or an innovation")
    remarks += check_stillness(table, [n for n in units if profile(table, n).kind == "risky"])
    bills = [in_decimals(table.frame[name], found[name]) for name in rates if name in found]
    return Part(stem, table, frame, remarks, units, bills[0] if bills else None)


def _levels(table: DataTable, columns: Sequence[str], expected: str) -> list[str]:
    """Warn of the columns that wander as prices do."""
    least = max(0.8, _LEVEL ** (2 / PERIODS_PER_YEAR[table.frequency]))
    levels = [
        name
        for name in columns
        if profile(table, name).kind == "steady"
        and least < persistence(known(table, name)) < 1
        and table.frame[name].nunique() > 2
    ]
    text = (
        f"{table.source}: {listed(levels)} moves like a level, but {expected}. It is used as it is."
    )
    return [Doubt(text)] if levels else []


def at_frequency(part: Part, frequency: Frequency, how: Aggregate | None) -> Part:
    """Aggregate a part, or say why it is `unusable`."""
    if part.table.frequency == frequency:
        return part
    try:
        table = replace(part.table, frame=part.frame)
        frame, units, remarks = aggregated(table, part.units, frequency, how)
    except WrongFrequency as reason:
        nothing = pd.DataFrame(columns=part.frame.columns, dtype=float)
        return replace(part, frame=nothing, remarks=(), bill=None, unusable=str(reason))
    bill = None
    if part.bill is not None and how in ("compound", "sum"):
        rate = replace(table, frame=part.bill.to_frame("bill"))
        bill = aggregated(rate, {"bill": "decimal"}, frequency, "compound")[0]["bill"]
    return replace(part, frame=frame, units=units, remarks=[*part.remarks, *remarks], bill=bill)
