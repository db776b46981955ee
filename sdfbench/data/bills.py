"""Find the bill in a user's files, and settle its units against what the assets earn."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from sdfbench.data.aggregation import aggregated
from sdfbench.data.kinds import is_quoted_by_the_year, known, profile
from sdfbench.data.names import is_risk_free, may_be_risk_free
from sdfbench.data.tables import DataTable
from sdfbench.data.tables.keys import NONE
from sdfbench.data.tables.remarks import Doubt
from sdfbench.data.units import EXAMPLES, in_decimals
from sdfbench.options import Scale, Units
from sdfbench.periods import PERIODS_PER_YEAR, frequency_of

READINGS: tuple[Units, ...] = ("decimal", "percent", "gross", "yearly-percent", "yearly-decimal")
# Past this yearly rate, a bill may well be a yearly quote that was read as one period's return.
HIGH_RATE = 0.08
# Bills of one currency and different terms lie within this of each other, over a year.
_SAME_RATE = 0.005
_CALM = 1 / 3  # a bill's volatility, as a share of that of the returns beside it
_STANDARD_ERRORS = 3.0


@dataclass(frozen=True)
class Earned:
    """What the assets earn in a year beyond the traded factors: the bill rate, if all is right.

    Attributes:
        error: The standard error of `rate`.
        alpha: How far true alphas may take it from the bill rate.
        sharp: Whether the factors hold the market, and explain nearly all of the assets' mean.
        beta: The assets' mean beta on the market.
    """

    rate: float = 0.0
    error: float = np.inf
    alpha: float = np.inf
    sharp: bool = False
    beta: float = 0.0

    def rejects(self, rate: float) -> bool:
        return abs(self.rate - rate) > _STANDARD_ERRORS * self.error + self.alpha

    def prefers(self, rival: float, claimed: float) -> bool:
        """Tell whether the assets plainly earn `rival`, and not `claimed`."""
        gap = abs(self.rate - claimed)
        return self.sharp and gap > max(_STANDARD_ERRORS * self.error, 2 * abs(self.rate - rival))


@dataclass(frozen=True)
class Bill:
    """A column of risk-free returns. Its `units` are None if nothing beside it shows them."""

    table: DataTable
    column: str
    units: Units | None
    stated: bool = False

    def __str__(self) -> str:
        return f"{self.column} of {self.table.source}"

    def returns(self, periods: pd.PeriodIndex, units: Units | None = None) -> "pd.Series[float]":
        """Return the net returns in decimals over `periods`, read in `units` or else its own."""
        rate = in_decimals(self.table.frame[self.column], units or self.units or "decimal")
        if self.table.frequency != frequency_of(periods):
            table = replace(self.table, frame=rate.to_frame("bill"))
            coarse = aggregated(table, {"bill": "decimal"}, frequency_of(periods), "compound")
            rate = coarse[0]["bill"]
        return rate.reindex(periods)

    def pays(self, periods: pd.PeriodIndex, units: Units | None = None) -> float:
        """Return the mean yearly rate."""
        per_year = PERIODS_PER_YEAR[frequency_of(periods)]
        return float(self.returns(periods, units).clip(-1e100, 1e100).mean()) * per_year

    def advice(self, units: Units) -> str:
        return self.table.keys.advice(bill_units=units)


def bill_columns(table: DataTable, columns: Sequence[str]) -> list[str]:
    """Return the columns that the user calls the bill, or that are named as one and move as one."""
    if table.keys.bill is not None:
        return [] if table.keys.bill == NONE else [table.keys.bill]
    named = [name for name in columns if may_be_risk_free(name) and name not in table.keys.factors]
    if not named:
        return []
    beside = [known(table, name).std() for name in columns if not is_risk_free(name)]
    return [
        name
        for name in named
        if profile(table, name).kind == "steady"
        or (is_risk_free(name) and is_calm(known(table, name).std(), beside))
    ]


def is_calm(deviation: float, others: Sequence[float]) -> bool:
    """Tell a bill from a stock of the same name, by its standard deviation and its neighbours'."""
    return not len(others) or bool(deviation < _CALM * np.median(others))


def bill_of(table: DataTable, column: str, beside: Scale | None, stated: Units | None) -> Bill:
    """Take a bill to be on the scale of the returns `beside` it, unless it cannot be."""
    if units := table.keys.bill_units or table.keys.column_units.get(column) or stated:
        return Bill(table, column, units, stated=True)
    if is_quoted_by_the_year(table, column):
        return Bill(table, column, None)
    found, bill = profile(table, column), Bill(table, column, beside)
    gross = "gross" in found.bill_scales or (found.scale == "gross" and beside != "percent")
    own_periods = pd.PeriodIndex(table.frame.index)
    if gross or column in table.percent or beside is None or abs(bill.pays(own_periods)) > 1:
        return replace(bill, units=found.scale)
    return bill


def choose_bill(
    bills: Sequence[Bill], earned: Earned, periods: pd.PeriodIndex
) -> tuple[Bill | None, list[str]]:
    """Return the bill that serves every model, with remarks. One that the user named is first."""
    usable, remarks = [], []
    for bill in sorted(bills, key=lambda bill: bill.table.keys.bill is None):
        if bill.returns(periods).isna().any():
            remarks.append(f"{bill.table.source}: {bill.column} lacks periods, so it is not used.")
            continue
        settled, more = _settled(bill, earned, periods)
        remarks += more
        if settled is not None:
            usable.append(settled)
    named = [bill for bill in usable if bill.table.keys.bill is not None]
    usable = named or usable
    if not usable:
        return None, remarks
    per_year = PERIODS_PER_YEAR[frequency_of(periods)]

    def differs(one: Bill, other: Bill) -> bool:
        gaps = (one.returns(periods) - other.returns(periods)).abs()
        return float(gaps.mean()) * per_year > _SAME_RATE

    chosen = usable[0]
    for other in usable[1:]:
        if differs(other, chosen) and earned.prefers(other.pays(periods), chosen.pays(periods)):
            chosen = other
    if rival := next((other for other in usable if differs(other, chosen)), None):
        how = chosen.table.keys.advice(bill=NONE if named else chosen.column)
        instead = rival.table.keys.advice(bill=rival.column)
        choice = (
            f"For the other, {how}" if named else f"To confirm it, {how}; for the other, {instead}"
        )
        remarks.append(
            Doubt(
                f"The bills differ: {chosen} pays {chosen.pays(periods):.1%} a year, and {rival} "
                f"pays {rival.pays(periods):.1%}. The first serves every model. {choice}."
            )
        )
    return chosen, remarks


def _settled(bill: Bill, earned: Earned, periods: pd.PeriodIndex) -> tuple[Bill | None, list[str]]:
    """Read a bill in other units if it has none, or pays far more than the assets earn."""
    paid = bill.pays(periods)
    if bill.stated or (bill.units and not (paid > HIGH_RATE and earned.rejects(paid))):
        return bill, []
    yearly_only = is_quoted_by_the_year(bill.table, bill.column)
    rates = {
        units: bill.pays(periods, units)
        for units in READINGS
        if units.startswith("yearly") or not yearly_only
    }
    fitting = [u for u, rate in rates.items() if abs(rate) < 1 and not earned.rejects(rate)]
    if not fitting and bill.units is not None:
        return bill, []
    said = f"{bill.table.source}: "
    if not fitting or np.isinf(earned.error):
        likeliest = min(rates, key=lambda units: abs(rates[units] - HIGH_RATE / 2))
        return None, [
            Doubt(
                f"{said}nothing shows the units of {bill.column}, so it is not used as the bill. "
                f"If it is in {EXAMPLES[likeliest]}, {bill.advice(likeliest)}."
            )
        ]
    units = min(fitting, key=lambda units: abs(rates[units] - earned.rate))
    said += f"read {bill.column} as {EXAMPLES[units]}, so that it pays {rates[units]:.1%} a year"
    if bill.units is not None:
        remark: str = Doubt(
            f"{said}. In {EXAMPLES[bill.units]} it would pay {paid:.1%}, far more than the assets "
            f"earn. If it does, {bill.advice(bill.units)}."
        )
    elif fitting[1:]:
        remark = Doubt(f"{said}. If it does not, state its {bill.table.keys.option('bill_units')}.")
    else:
        remark = f"{said}, as the assets do."
    return replace(bill, units=units), [remark]


def high_rate_warnings(bill: Bill, periods: pd.PeriodIndex) -> list[str]:
    """Warn of a bill that may be a yearly quote, where nothing else shows that it is not."""
    paid = bill.pays(periods)
    annual = bill.table.frequency == "annual"
    if bill.stated or annual or bill.units not in ("percent", "decimal") or not paid > HIGH_RATE:
        return []
    yearly: Units = "yearly-percent" if bill.units == "percent" else "yearly-decimal"
    advice = bill.table.keys.advice(
        column_units={**bill.table.keys.column_units, bill.column: yearly}
    )
    return [
        Doubt(
            f"{bill.table.source}: as read, {bill.column} pays {paid:.1%} a year. If it is "
            f"quoted as a yearly rate, {advice}."
        )
    ]
