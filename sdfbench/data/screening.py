"""Screen a table's columns for counts, codes, slips, changes of units, overlaps and filled gaps."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from sdfbench.arrays import Array
from sdfbench.data.kinds import known, persistence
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
# A change of units lasts this many periods, and changes the typical size this many times or more.
_SHORTEST_STRETCH, _LEAST_RATIO = 6, 35.0
_HALF_WAY = 2.8  # in logs, from a quartile of one scale to half way to the other
# Returns over two periods have an autocorrelation of a half, and over more periods a higher one.
_OVERLAPPING, _PERIODS_TO_TELL = 0.35, 36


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
                "count. To keep it, list the file's columns in --use."
            )
        )
    return [name for name in filled if name not in counts], remarks


def screened(table: DataTable, columns: Sequence[str]) -> list[str]:
    """Check some columns for changes of units, or else for codes and slips."""
    changes = check_unit_changes(table, columns)
    return changes or [*check_codes(table, columns), *check_slips(table, columns)]


def check_unit_changes(table: DataTable, columns: Sequence[str]) -> list[str]:
    """Warn of returns that are a hundred times larger in some periods than in the others."""
    sizes = {}
    for name in columns:
        values = known(table, name)
        values = values[values != 0]
        # A series of one sign, such as a rate of interest, can truly fall that far.
        signed = len(values) >= 2 * _FEWEST_TO_COMPARE and 0.1 < np.mean(values < 0) < 0.9
        if signed and _odd_stretch(np.log(np.abs(values))):
            series = table.frame[name].dropna()
            sizes[name] = np.log(series[series != 0].abs())
    if not sizes:
        return []
    size = pd.DataFrame(sizes).mean(axis=1).sort_index()
    if not (stretch := _odd_stretch(size.to_numpy())):
        return []
    first, stop = stretch
    at = first if first > 0 else stop
    smaller = size.iloc[at:].iloc[: stop - at or None].median() < size.iloc[:at].median()
    until = f" to {label(size.index[stop - 1])}" if first > 0 and stop < len(size) else " on"
    return [
        Doubt(
            f"{table.source}: the units of {listed(sizes)} seem to change. From "
            f"{label(size.index[at])}{until}, the numbers are about a hundred times "
            f"{'smaller' if smaller else 'larger'}, as between percent and decimals. Put every "
            "row in the same units: until then the results are wrong."
        )
    ]


def _odd_stretch(sizes: Array) -> tuple[int, int] | None:
    """Return the first row and the end of a run whose log sizes lie ln 100 from the others'."""
    low, high = np.quantile(sizes, (0.25, 0.75))
    for gains in (high - _HALF_WAY - sizes, sizes - low - _HALF_WAY):
        totals = np.append(0, np.cumsum(gains))
        stop = int((totals - np.minimum.accumulate(totals)).argmax())
        first = int(totals[: stop + 1].argmin())
        inside, outside = sizes[first:stop], np.delete(sizes, np.s_[first:stop])
        if min(len(inside), len(outside)) >= _SHORTEST_STRETCH:
            ratio = np.exp(abs(inside.mean() - outside.mean()))
            if _LEAST_RATIO < ratio < 100**2 / _LEAST_RATIO:
                return first, stop
    return None


def check_overlap(table: DataTable, returns: Sequence[str], stated: bool = True) -> list[str]:
    """Warn if most of some returns remember their last value, as overlapping ones do."""
    columns = [values for name in returns if len(values := known(table, name)) > _FEWEST_TO_COMPARE]
    if not columns:
        return []
    memory, n_obs = np.median(list(map(persistence, columns))), np.median(list(map(len, columns)))
    if n_obs < _PERIODS_TO_TELL and not stated and memory > _OVERLAPPING + 0.1:
        cause = "may be prices or cumulative returns, or overlap; the periods are too few to tell"
    elif n_obs >= _PERIODS_TO_TELL and memory > max(_OVERLAPPING, 3.5 / np.sqrt(n_obs)):
        cause = "may overlap, as rolling returns over several periods do, or be smoothed"
    else:
        return []
    return [
        Doubt(
            f"{table.source}: its returns have an autocorrelation of {memory:.2f}, so they "
            f"{cause}. Every test takes each row for one {table.frequency} return."
        )
    ]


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
            "--missing to none."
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
