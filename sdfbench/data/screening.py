"""Screen a table's columns for counts, codes of their own, slips and filled gaps."""

from collections.abc import Sequence

import numpy as np

from sdfbench.arrays import Array
from sdfbench.data.kinds import known
from sdfbench.data.tables import DataTable, centre_and_spread, is_count, is_count_name
from sdfbench.data.tables.remarks import Doubt
from sdfbench.errors import InputError, listed
from sdfbench.periods import PERIODS_PER_YEAR, label

# A repeated value is suspect this many standard deviations out, and this far beyond the rest.
_FAR, _APART = 6.0, 1.5
# The same for a value that stands once, which may well be a crash.
_WILD, _ALONE = 15.0, 4.0
_FEWEST_TO_COMPARE = 8
_LONGEST_STILL = 5  # months


def series_of(table: DataTable) -> tuple[list[str], list[str]]:
    """Return the columns that are neither empty nor counts, with remarks on the others."""
    frame, source = table.frame, table.source
    empty = list(frame.columns[frame.isna().all()])
    filled = [name for name in frame.columns if name not in empty]
    counts = [n for n in filled if n.casefold() not in table.used and is_count(n, known(table, n))]
    # Where all is rounded to whole numbers, only a name tells a count.
    if not any((known(table, name) % 1).any() for name in filled):
        counts = [name for name in counts if is_count_name(name)]
    counts = [] if counts == filled else counts
    remarks = [f"{source}: set aside {listed(empty)} (no values)."] if empty else []
    if named := [name for name in counts if is_count_name(name)]:
        remarks.append(f"{source}: set aside {listed(named)} (counts or identifiers).")
    if unnamed := [name for name in counts if name not in named]:
        remarks.append(
            Doubt(
                f"{source}: {listed(unnamed)} holds only whole numbers, and was set aside as a "
                "count. To keep it, list the file's columns in --use (`use` in a manifest)."
            )
        )
    return [name for name in filled if name not in counts], remarks


def check_codes(table: DataTable, columns: Sequence[str]) -> list[str]:
    """Refuse a column that repeats a value far from its others, as a code of its own would."""
    remarks: list[str] = []
    for column in columns:
        values = known(table, column)
        if not len(repeated := _repeated_extremes(values)):
            continue
        first = table.frame.index[table.frame[column].isin(repeated)][:1]
        alike = len(set(repeated)) * 2 <= len(repeated)
        problem = (
            f"{table.source}: {column!r} is {'' if alike else 'about '}{repeated[0]:g} in "
            f"{len(repeated)} periods, from {listed(map(label, first))}, far from its other values."
        )
        if table.literal or table.in_memory:
            remarks.append(Doubt(f"{problem} It was read as data."))
            continue
        codes = ",".join(str(code).removesuffix(".0") for code in np.unique(repeated))
        fix = f"set --missing={codes}" if alike else "as after taking off a bill's return, empty it"
        raise InputError(
            f"{problem} If that marks a missing value, {fix}. Only if it truly is data, set "
            "--missing to none. In a manifest, the file's key is `missing`."
        )
    return remarks


def _repeated_extremes(values: Array) -> Array:
    """Return the values that lie far out, apart from the rest, and are repeated or nearly so."""
    distinct, counts = np.unique(values, return_counts=True)
    if len(distinct) < _FEWEST_TO_COMPARE:
        return values[:0]
    centre, spread = centre_and_spread(distinct)
    for side in (-1, 1):
        distance = side * (distinct - centre)
        if distance.max() <= _FAR * spread:
            continue
        suspect = (distance > _FAR * spread) & (counts > 1)
        bunched = distance > 0.97 * distance.max()
        suspect |= bunched & (side < 0 and counts[bunched].sum() > 2)
        suspect &= distance > _APART * distance[~suspect].max()
        if suspect.any():
            return np.asarray(values[np.isin(values, distinct[suspect])])
    return values[:0]


def check_slips(table: DataTable, columns: Sequence[str]) -> list[str]:
    """Warn of a lone value so far from the others that it would decide the result."""
    remarks: list[str] = []
    for column in columns:
        if len(distinct := np.unique(known(table, column))) < 2 * _FEWEST_TO_COMPARE:
            continue
        centre, spread = centre_and_spread(distinct)
        distances = np.abs(distinct - centre)
        second, most = np.sort(distances)[-2:]
        if most > max(_WILD * spread, _ALONE * second):
            value = distinct[distances.argmax()]
            period = table.frame.index[(table.frame[column] == value).argmax()]
            remarks.append(
                Doubt(
                    f"{table.source}: {column!r} is {value:g} in {label(period)}, far from all its "
                    "other values. If that is a slip or marks a missing value, correct or empty it."
                )
            )
    return remarks


def check_stillness(table: DataTable, risky: Sequence[str]) -> list[str]:
    """Warn of risky returns that stand still for long, as where gaps were filled with zeros."""
    longest = max(_LONGEST_STILL * PERIODS_PER_YEAR[table.frequency] // 12, _LONGEST_STILL)
    still = {}
    for column in [] if table.literal else risky:
        values = table.frame[column].to_numpy()
        runs = np.cumsum(np.r_[True, values[1:] != values[:-1]])
        if (lengths := np.bincount(runs)).max() > longest:
            row = int((runs == lengths.argmax()).argmax())
            since = label(table.frame.index[row])
            still[column] = f"{values[row]:g} for {lengths.max()} periods from {since}"
    if not still:
        return []
    (column, run), *others = still.items()
    more = f", and {len(others)} more columns stand still too" if others else ""
    return [
        Doubt(
            f"{table.source}: {column!r} is {run}{more}. If such values fill gaps, "
            "leave the cells empty."
        )
    ]
