"""Judge what a column plausibly is, from how it moves and what it is called.

Size alone cannot tell: 1.2 may be a return in percent, a gross return, a yield or an exchange
rate. A risky return changes sign and does not remember its last value. A column that does
otherwise is steady, and the only steady return is a bill's, which is small.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd

from sdfbench.arrays import Array
from sdfbench.data.names import may_be_risk_free
from sdfbench.data.tables import DataTable
from sdfbench.options import Scale
from sdfbench.periods import PERIODS_PER_YEAR

# A sluggish column is persistent but often changes sign, as appraised returns and real bills do.
Kind = Literal["risky", "sluggish", "steady"]

_BILL_NAME = re.compile(
    r"bill|cash|risk.?free|riskless|t[39]0ret|(?<![a-z])(r.?f(ree|rate)?|tb\d*m?)(?![a-z])"
)
_QUOTED_BY_THE_YEAR = re.compile(
    r"(?<![a-z])(tb\d+ms|dtb\d|d?gs\d+|tbl|fedfunds|libor|sofr|euribor|annuali[sz]ed|per annum)"
    r"(?![a-z])"
)
# Bounds on yearly volatility as written. Between them lie both wild decimals and calm percents.
_MOST_IN_DECIMALS = 0.6
_LEAST_IN_PERCENT = 2.0
# Past this yearly volatility, even a series that never falls below -1 is not in decimals.
_SURELY_PERCENT = 6.0
# Autocorrelations. It takes many periods to tell that a column passes the lower ones.
_PERSISTENT, _WANDERING = 0.6, 0.8
_FEWEST_PERIODS = 4
_PERIODS_TO_TELL_WANDERING, _PERIODS_TO_TELL, _PERIODS_TO_TELL_SLUGGISH = 9, 20, 60
# The most that a column may pay in a year and still be taken for a bill's return: by its own
# numbers, and if it is named as one and stands beside risky returns on the same scale.
_MOST_PAID, _MOST_PAID_BESIDE = 0.13, 0.25
_MOST_NEGATIVE = 0.25  # as a share of the most that a bill pays


@dataclass(frozen=True)
class Profile:
    """What one column looks like.

    Attributes:
        scale: The only scale on which the column is a plausible return, if there is one.
        bill_scales: The scales on which a column that is not risky could be a bill's return.
        named_bill: Whether its name is one of those given to bills and their yields.
    """

    kind: Kind
    scale: Scale | None
    bill_scales: tuple[Scale, ...] = ()
    named_bill: bool = False


def known(table: DataTable, column: str) -> Array:
    """Return a column's values without the missing ones, kept clear of overflow."""
    values = table.frame[column].to_numpy()
    return np.asarray(np.clip(values[~np.isnan(values)], -1e100, 1e100), dtype=np.float64)


def called(table: DataTable, column: str) -> str:
    """Return a column's name and any that it had in its file, in lower case."""
    return f"{column} {table.former.get(column, '')}".lower()


def persistence(values: Array) -> float:
    """Return one less half of von Neumann's ratio: the autocorrelation, unbiased by a trend."""
    if np.ptp(values) == 0:
        return 1.0
    scaled = values / np.ptp(values)
    return float(1 - np.mean(np.diff(scaled) ** 2) / (2 * scaled.var(ddof=1)))


def profile(table: DataTable, column: str) -> Profile:
    """Judge one column."""
    values, per_year = known(table, column), PERIODS_PER_YEAR[table.frequency]
    signed: Scale | None = "percent" if column in table.percent else None
    if len(values) < _FEWEST_PERIODS:
        return Profile("risky", signed)
    scale = _risky_scale(values, per_year)
    kind = _kind(values, scale)
    name = called(table, column)
    quoted = is_quoted_by_the_year(table, column) or (
        per_year > 1 and kind == "steady" and "yield" in name
    )
    named = quoted or bool(_BILL_NAME.search(name))
    # Near zero a bill's return is mostly rounding, and loses its persistence.
    earning = named and scale != "gross" and values.mean() > values.std() / 2
    scales = _bill_scales(table, column, named) if kind != "risky" or earning else ()
    if kind == "risky" and not scales:
        return Profile(kind, signed or scale)
    kind = "steady" if earning else kind
    scales = tuple(s for s in scales if (s == "gross" or not quoted) and signed in (None, s))
    return Profile(kind, signed or _bill_scale(table, values, scales, named), scales, named)


def profiles_of(table: DataTable, columns: Sequence[str]) -> dict[str, Profile]:
    """Judge some columns together: a bill is on the scale of the risky returns beside it."""
    profiles = {name: profile(table, name) for name in columns}
    scales = {found.scale for found in profiles.values() if found.kind == "risky"} - {None}
    if scales not in ({"percent"}, {"decimal"}):
        return profiles
    scale: Scale = "percent" if "percent" in scales else "decimal"
    for name, found in profiles.items():
        plain = found.scale == "gross" or name in table.percent
        if found.kind != "steady" or not may_be_risk_free(name) or plain:
            continue
        paid = np.abs(known(table, name)).mean() * PERIODS_PER_YEAR[table.frequency]
        paid /= 100 if scale == "percent" else 1
        if paid < 1 and not is_quoted_by_the_year(table, name):
            fits = paid < _MOST_PAID_BESIDE
            profiles[name] = replace(
                found, scale=scale if fits else None, bill_scales=(scale,) if fits else ()
            )
    return profiles


def is_quoted_by_the_year(table: DataTable, column: str) -> bool:
    """Tell whether a column's name or title is that of a yearly rate, in a shorter period."""
    labels = f"{called(table, column)} {table.title.lower()}"
    return table.frequency != "annual" and bool(_QUOTED_BY_THE_YEAR.search(labels))


def _kind(values: Array, scale: Scale | None) -> Kind:
    memory = persistence(values)
    if memory == 1 or (memory > _WANDERING and len(values) >= _PERIODS_TO_TELL_WANDERING):
        return "steady"
    if len(values) < _PERIODS_TO_TELL:
        return "risky"
    if memory > _PERSISTENT:
        losses = np.mean(values < (1 if scale == "gross" else 0))
        # A short stretch of a random walk looks no more persistent than this.
        changing = 0.1 <= losses <= 0.9 and len(values) >= _PERIODS_TO_TELL_SLUGGISH
        return "sluggish" if changing else "steady"
    return "steady" if values.min() >= 0 and scale != "gross" else "risky"


def _risky_scale(values: Array, per_year: int) -> Scale | None:
    centre = float(np.median(values))
    volatility = float(values.std() * np.sqrt(per_year))
    near = min(0.4, 0.6 / per_year + 3 * float(values.std()) / np.sqrt(len(values)))
    if values.min() >= 0 and volatility < 1.5 and abs(centre - 1) < near:
        return "gross"
    if volatility < _MOST_IN_DECIMALS and abs(centre) < near:
        return "decimal"
    if volatility > (_LEAST_IN_PERCENT if values.min() < -1 else _SURELY_PERCENT):
        return "percent"
    return None


def _bill_scales(table: DataTable, column: str, named: bool) -> tuple[Scale, ...]:
    """Return the scales on which a column is small enough to be a bill's return."""
    values, limit = known(table, column), _MOST_PAID / PERIODS_PER_YEAR[table.frequency]
    # Little but a return stays so close to one, while many things lie between zero and one.
    nets: dict[Scale, Array] = {
        "gross": (values - 1) / 1.5,
        "decimal": values,
        "percent": values / (100 if named else 80),
    }
    # An exchange rate near one falls as far below it as it rises above, and a bill does not.
    wanders = not named and persistence(values) > _WANDERING
    if wanders and np.min((values - 1) / limit) < -_MOST_NEGATIVE:
        del nets["gross"]
    sizes = {scale: np.abs(net) / limit for scale, net in nets.items()}
    return tuple(
        s for s, size in sizes.items() if size.mean() < 1 and np.quantile(size, 0.95) < 1.5
    )


def _bill_scale(
    table: DataTable, values: Array, scales: Sequence[Scale], named: bool
) -> Scale | None:
    """Return the scale of a bill's return where its own numbers show it."""
    per_year = PERIODS_PER_YEAR[table.frequency]
    if "gross" in scales and (named or per_year > 1):
        return "gross"
    if "decimal" in scales:
        # Bills paid 0.01% a month for years, but never evenly, nor for a quarter of a century.
        lasting = len(values) > 25 * per_year and values.any()
        level = persistence(values) < _PERSISTENT and values.mean() > 2 * values.std()
        return "decimal" if lasting or level else None
    # Anything smaller may be a yearly rate in decimals.
    large = np.median(values) > 0.1 or values.max() > 0.2 or per_year > 12
    return "percent" if "percent" in scales and named and large else None


def is_bill(
    table: DataTable, column: str, found: Profile, scale: Scale, risky: Sequence[str]
) -> bool:
    """Tell whether a steady column may be a bill's return, beside the `risky` ones on `scale`.

    A cumulative return can be as small as a bill's, but its steps follow the risky returns.
    """
    if scale not in found.bill_scales:
        return False
    if found.named_bill or found.scale == scale != "percent":
        return True
    if not risky:
        return False
    steps = table.frame[column].clip(-1e100, 1e100).diff()
    both = pd.concat([steps, table.frame[list(risky)].clip(-1e100, 1e100).mean(axis=1)], axis=1)
    return not both.corr().to_numpy()[0, 1] > min(0.4 + 2 / np.sqrt(steps.count()), 0.75)
