"""Check that returns, factors and the bill agree on which of them hold the bill's return.

On traded factors, excess returns have an intercept near zero, and total returns have the bill's.
The bill rate is small beside a risky return, and true alphas move an intercept too. So the
evidence is never proof, and it yields a warning.
"""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sdfbench.data.bills import READINGS, Bill, Earned
from sdfbench.data.kinds import called, persistence
from sdfbench.data.names import FACTORS, names_excess_return, standard_name
from sdfbench.data.tables import DataTable
from sdfbench.data.tables.remarks import Doubt
from sdfbench.data.units import EXAMPLES
from sdfbench.errors import listed
from sdfbench.periods import PERIODS_PER_YEAR, frequency_of

_EXCESS_WORDS = re.compile(
    r"(?<!not )(?<!not in )excess|(?<![a-z])(e?x_?ret|ret_?exc?(?![a-z]))|lsret|long.?short"
    r"|zero.(cost|invest)|(minus|less|over|net of) (the )?(rf|risk.?free|(t.?)?bill)"
)
_EXCESS_NAME = re.compile(r"(?<=[a-z0-9])\s*[-_.]\s*(rf|exc?)(?![a-z])|mktrf")
_TOTAL_TITLE = re.compile(r"(value|equal) weight(ed)? returns", re.IGNORECASE)
# The assets' mean must follow the factors this closely for its intercept to mean much.
_LEAST_R_SQUARED = 0.9
# The largest mean yearly alpha that is believed: with such factors, with others that hold the
# market, and with no market.
_SHARP_ALPHA, _LOOSE_ALPHA, _ANY_ALPHA = 0.015, 0.06, 0.15
_FEWEST_PERIODS = 36
_PERSISTENT = 0.6
# Where no bill is given, it is supposed to have paid this a year, but only over so many years.
_USUAL_RATE, _YEARS_TO_SUPPOSE = 0.03, 20


@dataclass(frozen=True)
class Market:
    """The market's column in a user's table."""

    table: DataTable
    column: str


@dataclass(frozen=True)
class Evidence:
    """What the other columns and files say of some returns."""

    earned: Earned
    market: Market | None = None
    bill: Bill | None = None


def earned_beyond(returns: pd.DataFrame, factors: pd.DataFrame, has_market: bool) -> Earned:
    """Regress the assets' mean on traded factors, all in net decimals, with any market first."""
    both = pd.concat([returns.mean(axis=1, skipna=False), factors], axis=1).dropna()
    if len(both) < _FEWEST_PERIODS + factors.shape[1]:
        return Earned()
    per_year = PERIODS_PER_YEAR[frequency_of(pd.PeriodIndex(returns.index))]
    values = np.clip(both.to_numpy(), -1e100, 1e100)
    target, design = values[:, 0], np.column_stack([np.ones(len(both)), values[:, 1:]])
    coefficients = np.linalg.lstsq(design, target)[0]
    residuals = target - design @ coefficients
    rate, error = per_year * coefficients[0], per_year * residuals.std() / np.sqrt(len(both))
    if not has_market:
        return Earned(rate, error, _ANY_ALPHA)
    sharp = bool(residuals.var() < (1 - _LEAST_R_SQUARED) * target.var())
    return Earned(rate, error, _SHARP_ALPHA if sharp else _LOOSE_ALPHA, sharp, coefficients[1])


def market_holds_bill(evidence: Evidence, periods: pd.PeriodIndex, excess: bool) -> bool:
    """Tell whether the assets earn what they would if the market were a total return."""
    earned, market, bill = evidence.earned, evidence.market, evidence.bill
    if not market or not bill or market.table.keys.total or names_excess_return(market.column):
        return False
    claimed = 0.0 if excess else bill.pays(periods)
    return earned.prefers(claimed - earned.beta * bill.pays(periods), claimed)


def excess_warnings(
    table: DataTable, returns: pd.DataFrame, evidence: Evidence, *, excess: bool, option: str
) -> list[str]:
    """Warn if `returns`, in net decimals from `table`, are not what `excess` says."""
    taken, seem = ("excess", "total") if excess else ("total", "excess")
    switch = f"{'drop' if excess else 'use'} {option}"
    if signs := _signs_of_total(table, returns) if excess else _signs_of_excess(table, returns):
        return [
            Doubt(
                f"{table.source} was read as {taken} returns, but may hold {seem} returns: "
                f"{'; '.join(signs)}. If it does, {switch}."
            )
        ]
    periods, earned, bill = pd.PeriodIndex(returns.index), evidence.earned, evidence.bill
    years = len(returns.dropna()) / PERIODS_PER_YEAR[frequency_of(periods)]
    if bill is None and (excess or years < _YEARS_TO_SUPPOSE):
        return []
    rate = _USUAL_RATE if bill is None else bill.pays(periods)
    claimed, rival = (0.0, rate) if excess else (rate, 0.0)
    causes = _faults_of_factors(evidence, periods, excess)
    if earned.prefers(rival, claimed):
        causes.append(f"If {table.source} holds {seem} returns, {switch}.")
    elif bill and not causes and earned.sharp and earned.rate < claimed and earned.rejects(claimed):
        causes.append(
            "Unless those are true alphas, the returns may lack dividends, or be net of fees or "
            "of inflation, or be in another currency."
        )
    if not causes:
        return []
    expected = f"where {bill} pays {rate:.1%}" if bill else "less than most bills pay"
    if excess:
        expected = "where excess returns should earn nothing"
    return [
        Doubt(
            f"Beyond what the factors explain, the assets earn {earned.rate:.1%} a year, "
            f"{expected}. {' '.join(causes)}"
        )
    ]


def _faults_of_factors(evidence: Evidence, periods: pd.PeriodIndex, excess: bool) -> list[str]:
    """List the other readings of the market and of the bill that would explain what is earned."""
    earned, market, bill = evidence.earned, evidence.market, evidence.bill
    causes = []
    if market and bill and market_holds_bill(evidence, periods, excess):
        causes.append(
            f"If {market.column} is a total return, which needs {bill.column} taken off, "
            f"{market.table.keys.advice(total=[market.column])}."
        )
    if bill and not bill.stated and not excess:
        # A yearly quote is a likelier fault than a bill on a finer scale than its neighbours.
        others = [units for units in READINGS if units.endswith(bill.units or "")] + [*READINGS]
        rivals = [u for u in others if earned.prefers(bill.pays(periods, u), bill.pays(periods))]
        if rivals:
            causes.append(
                f"If {bill.column} is in {EXAMPLES[rivals[0]]}, {bill.advice(rivals[0])}."
            )
    return causes


def _signs_of_excess(table: DataTable, returns: pd.DataFrame) -> list[str]:
    signs = []
    if _EXCESS_WORDS.search(f"{table.source} {table.title} {table.preamble}".lower()):
        signs.append("its name or title says so")
    named = [
        name
        for name in returns.columns
        if any(pattern.search(called(table, name)) for pattern in (_EXCESS_WORDS, _EXCESS_NAME))
    ]
    # One stock among many may have a factor's name for its ticker.
    factors = [name for name in returns.columns if standard_name(name) in FACTORS]
    if len(factors) > 1 or 2 * len(factors) >= returns.shape[1]:
        named = list(dict.fromkeys([*named, *factors]))
    if named:
        signs.append(f"it has the columns {listed(named)}")
    if zero := list(returns.columns[returns.abs().max() == 0]):
        signs.append(f"{listed(zero)} is always zero")
    return signs


def _signs_of_total(table: DataTable, returns: pd.DataFrame) -> list[str]:
    signs = []
    if _TOTAL_TITLE.search(table.title) and "excess" not in table.title.lower():
        signs.append(f"it is titled {table.title!r}, as French's total returns are")
    columns = {name: returns[name].dropna().to_numpy() for name in returns.columns}
    bills = [
        name
        for name, values in columns.items()
        if len(values) >= _FEWEST_PERIODS
        and values.mean() > values.std() / 2
        and persistence(values) > _PERSISTENT
    ]
    if bills:
        signs.append(f"{listed(bills)} moves like the return on a bill")
    return signs
