"""Pivot a long table, which has a row for each series in each period."""

from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from sdfbench.data.tables.blocks import Block, cell_at, is_date_name
from sdfbench.data.tables.codes import is_count, is_count_name, is_identifier
from sdfbench.data.tables.columns import Columns
from sdfbench.data.tables.grid import cell_text, check_size
from sdfbench.data.tables.keys import DataFile
from sdfbench.data.tables.numbers import is_number
from sdfbench.errors import InputError, listed
from sdfbench.periods import label

# A wide table may repeat a date or two by mistake.
_FEWEST_REPEATS = 3
# Names account for all but this share of the repeated dates.
_UNEXPLAINED = 0.2


def name_columns(
    block: Block, dates: Sequence[str], date_columns: list[int], use: Collection[str]
) -> tuple[list[int], list[str]] | None:
    """Return the columns that name the series, and each row's name; None for a wide table."""
    if (repeated := len(dates) - len(set(dates))) < _FEWEST_REPEATS:
        return None
    others = [
        column
        for column, name in enumerate(block.names)
        if name and column not in date_columns and not is_date_name(name)
    ]
    rows = (block.grid.rows[row] for row in block.rows)
    cells = pd.DataFrame([[cell_text(cell_at(r, c)) for c in others] for r in rows], columns=others)
    when = pd.Series(dates, name=-1)
    widest = int(when.value_counts().max())
    labels = [c for c in others if _could_name(block.names[c], cells[c], widest)]

    def repeats(columns: list[int]) -> float:
        return float(pd.concat([when, cells[columns]], axis=1).duplicated().sum() / repeated)

    chosen = [column for column in labels if block.names[column].casefold() in use]
    if not chosen:
        fewest = min((repeats([column]) for column in labels), default=1.0)
        able = [column for column in labels if repeats([column]) == fewest < _UNEXPLAINED]
        if not able and (not labels or repeats(labels) >= _UNEXPLAINED):
            return None
        # A ticker and an identifier that go together are one choice, and words are the better.
        able.sort(key=lambda column: is_number(str(cells.loc[0, column])))
        groupings = {pd.factorize(cells[column])[0].tobytes() for column in able}
        if len(groupings) != 1:
            names = listed(block.names[column] for column in able or labels)
            raise InputError(
                f"{block.grid.source} has several rows for each date, and the series could be "
                f"named by {'any' if able else 'a combination'} of {names}. "
                "List the columns that name them in --use."
            )
        chosen = able[:1]
    if (blank := (cells[chosen] == "").any(axis=1)).any():
        raise InputError(
            f"{block.grid.place(block.rows[int(blank.argmax())])}: the series has no name. "
            "Fill it in, or delete the row."
        )
    return chosen, [" ".join(parts) for parts in cells[chosen].itertuples(index=False)]


def _could_name(name: str, cells: "pd.Series[str]", widest: int) -> bool:
    """Tell whether a column holds words, or whole numbers that label and do not count."""
    distinct = cells[cells != ""].unique()
    if not 1 < len(distinct) <= len(cells) / 2:
        return False
    numbers = [text for text in distinct if is_number(text)]
    if is_identifier(name) or not numbers:
        return True
    if not all(text.removesuffix(".0").isdigit() for text in numbers):
        return False
    return len(distinct) <= 3 * widest and not is_count_name(name)


def pivot(
    block: Block,
    columns: Columns,
    periods: pd.PeriodIndex,
    names: list[str],
    use: Collection[str],
    keys: DataFile,
) -> tuple[pd.DataFrame, list[str]]:
    """Return the wide table, and the names of the columns that held its values.

    One column of values gives a column for each of `names`. Several are kept as they are, for
    the one of `names` that is in `use`.
    """
    table = pd.DataFrame(columns.values, columns=columns.names)
    source = block.grid.source
    able = [name for name in columns.names if name.casefold() in use] or [
        name
        for name in columns.names
        if not is_count(name, table[name].to_numpy())
        # The market's return, or a series' own attribute, may be repeated on every row.
        and all(table[name].groupby(by).nunique().max() > 1 for by in (periods, np.array(names)))
    ]
    order = list(dict.fromkeys(names))
    chosen = [name for name in order if name.casefold() in use]
    if not able or (len(able) > 1 and len(chosen) != 1):
        values = able or columns.names
        one = f"such as {order[0]}, {keys.advice(use=[order[0], *values])}."
        if any(name.casefold() in use for name in values):
            raise InputError(
                f"{source} has {listed(values)} for each of {listed(order)}. To choose one, {one}"
            )
        raise InputError(
            f"{source} has a row for each date and each of {listed(order)}, with the values "
            f"{listed(values)}. For all these values of one series, {one} For one value of every "
            f"series, {keys.advice(use=values[:1])}."
        )
    index = pd.MultiIndex.from_arrays([periods, names])
    if index.has_duplicates:
        second = int(index.duplicated().argmax())
        raise InputError(
            f"{block.grid.place(block.rows[second])} is a duplicate: {names[second]!r} already "
            f"has a row for {label(periods[second])}. Give each series one row a period."
        )
    if len(able) > 1:
        rows = np.array(names) == chosen[0]
        return table.loc[rows, able].set_axis(periods[rows]), able
    check_size(source, periods.nunique(), len(order))
    wide = pd.DataFrame(table[able[0]].set_axis(index).unstack())
    return wide[order].rename_axis(index="date", columns=None), able
