"""Tell apart the test assets, the factors and the bill where one file holds them all."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from sdfbench.data.bills import bill_columns
from sdfbench.data.names import (
    FACTORS,
    is_market,
    may_be_risk_free,
    names_a_factor,
    names_excess_return,
    standard_name,
)
from sdfbench.data.tables import DataTable
from sdfbench.data.tables.keys import NONE

# A long-short factor correlates less than this with the mean of long-only assets, or else it
# moves less than they do with that mean.
_LONG_ONLY_CORRELATION, _LONG_ONLY_BETA = 0.5, 0.6


def split_roles(
    table: DataTable, claimed: Collection[str], *, guess: bool, needed: bool
) -> tuple[DataTable, DataTable | None]:
    """Return a table of returns as its test assets, and as its factors and bill if it has any.

    Args:
        claimed: Columns that the user has named as factors in giving the same file again.
        guess: Whether columns may be taken for factors by their names and numbers.
        needed: Whether no other file has factors, so that those which `use` passed over count.
    """
    keys, asked = table.keys, list(table.frame.columns)
    wanted = names_a_factor if needed and not keys.factors else may_be_risk_free
    whole = table.with_spare(list(filter(wanted, table.spare.columns)))
    free = [name for name in whole.frame.columns if name not in (*keys.assets, *claimed)]
    factors = [*keys.factors, *keys.total, keys.market or NONE]
    if guess and not keys.factors:
        factors += _factors_among(whole, free)
    factors = [name for name in whole.frame.columns if name in factors]
    bills = [name for name in bill_columns(whole, list(whole.frame.columns)) if name in free]
    # Where nothing else has a role, a bill beside the assets is one of them.
    if not (factors or claimed or keys.bill):
        bills = [name for name in bills if name not in asked or keys.assets]
    assets = list(keys.assets) or [n for n in asked if n not in (*factors, *bills, *claimed)]
    if not assets or (assets == asked and not factors and not bills):
        return table, None
    if keys.bill in bills:
        table = replace(table, keys=keys.changed(bill=None))
    of_assets = table.with_columns(assets)
    if not factors and not bills:
        return of_assets, None
    # The file's `units` speak of its assets alone.
    own_keys = keys.changed(units=None, assets=(), bill=bills[0] if keys.bill in bills else None)
    return of_assets, replace(whole.with_columns([*factors, *bills]), keys=own_keys, notes=())


def _factors_among(table: DataTable, columns: Sequence[str]) -> list[str]:
    """Return the columns that are named as standard factors and move as such, beside assets."""
    named = [name for name in columns if is_market(name) or standard_name(name) in FACTORS]
    others = [n for n in table.frame.columns if n not in named and not may_be_risk_free(n)]
    if not named or len(others) < 2:
        return []
    frame = table.frame.clip(-1e100, 1e100)
    mean = frame[others].mean(axis=1)

    def is_long_only(name: str) -> bool:
        both = frame[[name]].assign(**{f"{name} mean": mean}).dropna()
        correlation, (own, common) = both.corr().to_numpy()[0, 1], both.std()
        return bool(
            correlation > _LONG_ONLY_CORRELATION and correlation * own > _LONG_ONLY_BETA * common
        )

    markets = list(filter(is_market, named))
    spreads = [name for name in named if name not in markets and not is_long_only(name)]
    # A market that may be a total return, or one other name, is as likely to be a test asset.
    if len(spreads) > 1 or any(map(names_excess_return, markets)):
        return [*markets, *spreads]
    return []


def is_same_table(one: DataTable, other: DataTable) -> bool:
    """Tell whether two tables were read from the same cells of a file."""
    same_file = bool(one.inputs) and list(one.inputs.values()) == list(other.inputs.values())
    return same_file and (one.sheet, one.title, one.offered) == (
        other.sheet,
        other.title,
        other.offered,
    )
