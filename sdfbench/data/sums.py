"""Find the columns that other columns add up to, which rounding hides from a test of rank."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sdfbench.arrays import Array
from sdfbench.errors import listed

# What rounding leaves unexplained, as a share of a column's size: at most, and as a rule.
_MOST_ROUNDING, _USUAL_ROUNDING = 0.02, 0.003
_SPARE_PERIODS = 10
_MOST_EXAMINED, _MOST_PAIRED = 50, 300
_LEAST_WEIGHT = 0.03


@dataclass(frozen=True)
class Sum:
    """A column that is a weighted sum of others. The weights of a `spread` add up to zero."""

    column: str
    weights: "pd.Series[float]"
    spread: bool

    def __str__(self) -> str:
        long, short = (listed(self.weights.index[sign * self.weights > 0]) for sign in (1, -1))
        if self.spread:
            return f"{self.column} is {long} less {short}"
        return f"{self.column} is a combination of {listed(self.weights.index)}"


def sums_among(returns: pd.DataFrame) -> Iterator[Sum]:
    """Yield each column of net returns that the others add up to, to within rounding."""
    values = np.clip(returns.dropna().to_numpy(), -1e100, 1e100)
    values = values[:, : max(len(values) - _SPARE_PERIODS, 0)]
    if values.shape[1] < 2:
        return
    n_obs, count = values.shape
    # The diagonal of R holds what the earlier columns leave unexplained of each.
    left = np.abs(np.diag(np.linalg.qr(values, mode="r"))) / np.sqrt(n_obs - np.arange(count))
    size = values.std(axis=0)
    dependent = left < _MOST_ROUNDING * size
    for column in np.flatnonzero(dependent)[:_MOST_EXAMINED]:
        earlier = np.flatnonzero(~dependent[:column])
        relation = np.zeros(count)
        relation[earlier] = np.linalg.lstsq(values[:, earlier], values[:, column])[0]
        relation[column] = -1
        spread = _spread_in(relation, values)
        if spread is None and left[column] > _USUAL_ROUNDING * size[column]:
            continue
        own = column if spread is None else spread
        weights = pd.Series(-relation / relation[own], returns.columns[:count])
        weights = weights.drop(returns.columns[own])
        large = weights[weights.abs() > _LEAST_WEIGHT * weights.abs().max()]
        yield Sum(returns.columns[own], large, spread is not None)


def _spread_in(relation: Array, values: Array) -> int | None:
    """Return the column that costs nothing, if one does, given weights that sum columns to zero.

    In P6 - P1 - HL = 0, both HL and P1 are one column less another. The spread is the one that
    moves least with the rest.
    """
    total = relation.sum()
    able = np.flatnonzero(np.abs(relation - total) < _LEAST_WEIGHT * abs(total))
    if abs(total) < 0.5 or not len(able):
        return None
    common = values.mean(axis=1) - values.mean()
    return int(able[np.abs(common @ values[:, able]).argmin()])


def holding_the_bill(factors: pd.DataFrame) -> dict[str, str]:
    """Map each column that is another one plus a bill's return to that other one."""
    if not 2 <= factors.shape[1] <= _MOST_PAIRED:
        return {}
    found = {}
    alike = np.nan_to_num(factors.clip(-1e100, 1e100).corr().to_numpy()) > 1 - _MOST_ROUNDING
    for first, second in np.argwhere(alike):
        total, excess = factors.iloc[:, first], factors.iloc[:, second]
        gap = (total - excess).dropna()
        # A bill's return is small, keeps its sign for years, and does not follow the market.
        if gap.abs().mean() > 1e-3 * total.std() and gap.mean() > 0:
            lasting = gap.std() < gap.mean() / 2 or np.diff(gap).std() < gap.std()
            if lasting and (gap - gap.mean()).abs().max() < total.std():
                found[str(total.name)] = str(excess.name)
    return found
