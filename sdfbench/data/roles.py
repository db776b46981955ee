"""Take a user's table as test assets, as SDFs or as factors."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import pandas as pd

from sdfbench.data.aggregation import WrongFrequency, aggregated
from sdfbench.data.bills import Bill, bill_columns, bill_of, high_rate_warnings
from sdfbench.data.kinds import known, persistence, profile
from sdfbench.data.names import FACTORS, is_market, may_be_risk_free, standard_name
from sdfbench.data.scales import return_units, settle_units
from sdfbench.data.screening import check_overlap, check_stillness, screened, series_of
from sdfbench.data.standard import StatedUnits, asset_units
from sdfbench.data.sums import holding_the_bill, sums_among
from sdfbench.data.tables import DataTable
from sdfbench.data.tables.keys import NONE
from sdfbench.data.tables.remarks import Doubt
from sdfbench.data.units import EXAMPLES, in_decimals, in_gross
from sdfbench.errors import InputError, listed
from sdfbench.options import Aggregate, Scale, Units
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
        unusable: Why the table cannot be had at the frequency that is needed.
    """

    table: DataTable
    frame: pd.DataFrame
    remarks: Sequence[str]
    units: Mapping[str, Units] = field(default_factory=dict)
    bill: Bill | None = None
    unusable: str = ""

    @cached_property
    def market(self) -> str | None:
        """The factor that the user calls the market, or else the first that is named so."""
        return self.table.keys.market or next(filter(is_market, self.frame.columns), None)

    def scale(self, name: str) -> float:
        """Return what a factor must be divided by, to be in decimals."""
        return 100 if self.units.get(name) == "percent" else 1

    def traded(self) -> pd.DataFrame:
        """Return the factors that plainly are returns, in decimals, with any market first."""
        names = [name for name, units in self.units.items() if units in ("decimal", "percent")]
        names.sort(key=lambda name: name != self.market)
        return self.frame[names] / [self.scale(name) for name in names]


def _columns(table: DataTable) -> tuple[list[str], list[str]]:
    names, remarks = series_of(table)
    return names, [*table.notes, *remarks, *screened(table, names)]


def as_returns(table: DataTable, stated: Units | None, *, excess: bool) -> Part:
    """Convert test assets to gross returns, or to excess ones in decimals."""
    names, remarks = _columns(table)
    keys, rates = table.keys, [] if excess else bill_columns(table, names)
    own_units = {name: units for name, units in keys.column_units.items() if name in names}
    if rates and keys.bill_units:
        own_units[rates[0]] = keys.bill_units
    said = StatedUnits(assets=stated, columns=own_units)
    units, more = asset_units(table, names, said, excess=excess, option="--units")
    convert = in_decimals if excess else in_gross
    frame = pd.DataFrame({name: convert(table.frame[name], units[name]) for name in names})
    steady = {
        name: Bill(table, name, units[name], bool(stated) or name in own_units)
        for name in names
        if name in rates or profile(table, name).kind == "steady"
    }
    for name in (name for name in steady if name not in rates[:1]):
        more += high_rate_warnings(steady[name], pd.PeriodIndex(frame.index))
    return Part(table, frame, remarks + more, bill=steady[rates[0]] if rates else None)


def as_sdfs(table: DataTable) -> Part:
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
    remarks += _levels(table, risky, "an SDF discounts over one period, and is not cumulative.")
    return Part(table, frame, remarks, dict.fromkeys(names, "gross"))


def as_factors(table: DataTable, beside: Scale | None = None) -> Part:
    """Set the bill aside, and convert the factors that are said or seen to be returns.

    `beside` is the scale of any test assets in the same file.
    """
    columns, remarks = _columns(table)
    source, keys = table.source, table.keys
    rates = bill_columns(table, columns)
    # With bill=none, a column that plainly is a bill is still no factor, unless it is listed.
    unused = bill_columns(replace(table, keys=keys.changed(bill=None)), columns)
    names = [name for name in columns if name not in (*rates, *unused, *keys.assets)]
    frame, units, scale, more = _converted(table, names)
    for total, excess in holding_the_bill(frame[list(units)]).items():
        if total not in keys.factors and total in frame:
            frame = frame.drop(columns=total)
            del units[total]
            more.append(f"{source}: left out {total}, which is {excess} plus the bill.")
    remarks += more
    remarks += [
        Doubt(f"{source}: {found}, to within rounding. Leave one out with {keys.option('use')}.")
        for found in sums_among(frame[list(units)])
    ]
    bill = None
    if rates:
        lone = keys.units if not names and beside is None else None
        bill = bill_of(table, rates[0], scale or beside, lone or (keys.units if scale else None))
    if aside := list(dict.fromkeys([*rates, *unused])):
        remarks.append(f"{source}: {listed(aside)} is the risk-free rate, not a factor.")
    elif not names:
        raise InputError(f"{source} has no column left to be a factor. Name some in `factors`.")
    elif keys.bill is None and (more_rates := _spare_bill(table)) is not None:
        bill = bill_of(more_rates, more_rates.frame.columns[-1], scale or beside, None)
        remarks.append(f"{source}: {bill.column} is the risk-free rate.")
    expected = "a factor is usually a return, a change or an innovation. It is used as it is."
    if bill is None and keys.bill is None:
        expected += f" If it is the bill, name it in {keys.option('bill')}."
    remarks += _levels(table, list(frame.columns), expected)
    risky = [name for name in units if profile(table, name).kind != "steady"]
    remarks += check_stillness(table, risky) + check_overlap(table, risky)
    return Part(table, frame, remarks, units, bill)


def _spare_bill(table: DataTable) -> DataTable | None:
    """Return the table with a bill that `use` passed over as its last column, if there is one."""
    for name in filter(may_be_risk_free, table.spare.columns):
        longer = table.with_spare([name])
        if name in bill_columns(longer, list(longer.frame.columns)):
            return longer
    return None


def _converted(
    table: DataTable, names: list[str]
) -> tuple[pd.DataFrame, dict[str, Units], Scale | None, list[str]]:
    """Return the factors, the units that they then have, their scale in the file, and remarks."""
    keys, source = table.keys, table.source
    if not names:
        return table.frame[names], {}, None, []
    shared = keys.factor_units or keys.units
    stated = {name: units for name in names if (units := keys.column_units.get(name, shared))}
    remarks = []
    for units in dict.fromkeys(stated.values()):
        alike = [name for name in stated if stated[name] == units]
        settled, more = settle_units(table, alike, units, what="factors", option="their units")
        stated |= dict.fromkeys(alike, settled)
        remarks += more
    found = return_units(table, [name for name in names if name not in stated])
    scales = {*found.values(), *stated.values()}
    scale: Scale | None = None
    if scales in ({"percent"}, {"decimal"}):
        scale = "percent" if "percent" in scales else "decimal"
    # A factor need not be a return, and then its size says nothing about its units.
    traded = [
        name
        for name in names
        if standard_name(name) in FACTORS
        or is_market(name)
        or name in (*table.percent, keys.market, *keys.total)
    ]
    converted = dict(stated)
    if traded and scale:
        converted = {name: scale for name in names if name in traded or name in found} | stated
    frame = table.frame[names].assign(
        **{name: in_decimals(table.frame[name], units) for name, units in converted.items()}
    )
    how = "as written"
    if converted:
        groups = {
            units: [n for n in converted if converted[n] == units] for units in converted.values()
        }
        how = " and ".join(
            f"{'' if some == names else f'with {listed(some)} '}in {EXAMPLES[units]}"
            for units, some in groups.items()
        )
    remarks.insert(0, f"{source}: the factors are {listed(names)}, {how}.")
    return frame, found | dict.fromkeys(converted, "decimal"), scale, remarks


def less_the_bill(part: Part, columns: Sequence[str], bill: Bill | None) -> Part:
    """Take a bill's return off the factors that are total returns."""
    columns = [name for name in columns if name != NONE and name in part.frame]
    if not columns or part.unusable:
        return part
    table = part.table
    if bill is None or bill.units is None:
        raise InputError(
            f"{table.source}: to take the bill off {listed(columns)}, sdfbench needs the bill and "
            "its units. Add it as --factors FILE:bill=COLUMN,bill_units=UNITS."
        )
    if doubtful := [name for name in columns if name not in part.units]:
        raise InputError(
            f"{table.source}: the numbers do not show the units of {listed(doubtful)}. State its "
            f"{table.keys.option('factor_units')}."
        )
    rate = bill.returns(pd.PeriodIndex(part.frame.index))
    excess = {name: in_decimals(part.frame[name], part.units[name]) - rate for name in columns}
    return replace(
        part,
        frame=part.frame.assign(**excess),
        units={**part.units, **dict.fromkeys(columns, "decimal")},
        remarks=[*part.remarks, f"{table.source}: took {bill.column} off {listed(columns)}."],
    )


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
    text = f"{table.source}: {listed(levels)} moves like a level, but {expected}"
    return [Doubt(text)] if levels else []


def at_frequency(part: Part, frequency: Frequency, how: Aggregate | None) -> Part:
    """Aggregate a part, or say why it is `unusable`."""
    if part.table.frequency == frequency:
        return part
    # Only months and days compound into a bill's return over a longer period.
    bill = None if part.table.frequency == "weekly" else part.bill
    try:
        table = replace(part.table, frame=part.frame if part.frame.size else part.table.frame)
        if not part.frame.size:
            aggregated(
                table, dict.fromkeys(table.frame.columns, "decimal"), frequency, how and "compound"
            )
            return part
        frame, units, remarks = aggregated(table, part.units, frequency, how)
    except WrongFrequency as reason:
        nothing = pd.DataFrame(columns=part.frame.columns, dtype=float)
        return replace(part, frame=nothing, remarks=(), bill=None, unusable=str(reason))
    return replace(part, frame=frame, units=units, remarks=[*part.remarks, *remarks], bill=bill)
