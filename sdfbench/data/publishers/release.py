"""What every publisher's reader returns, and the steps that they share."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from sdfbench.data.tables import DataTable
from sdfbench.errors import InputError, listed


@dataclass(frozen=True, eq=False)
class Release:
    """The series taken from one file.

    Attributes:
        frame: One row for every period of the file's span, so that a shift is a lag.
        edition: The publisher's own mark of the release, if the file has one.
        notes: What the table reader inferred or set aside.
    """

    frame: pd.DataFrame = field(repr=False)
    edition: str = ""
    notes: tuple[str, ...] = ()

    @property
    def vintage(self) -> str:
        span = f"data to {self.frame.dropna(how='all').index[-1]}"
        return f"{self.edition}, {span}" if self.edition else span


def select(table: DataTable, columns: Mapping[str, str]) -> pd.DataFrame:
    """Take `columns` under their new names, whatever their letter case, with NaN in any gap."""
    filled = table.frame.dropna(axis=1, how="all")
    present = {name.casefold(): name for name in filled.columns}
    missing = [name for name in columns if name.casefold() not in present]
    if missing:
        raise InputError(
            f"{table.source} has no values for {listed(missing)}; it has "
            f"{listed(filled.columns)}. Use the file as its publisher offers it."
        )
    frame = pd.DataFrame({new: filled[present[old.casefold()]] for old, new in columns.items()})
    return frame.reindex(pd.period_range(frame.index[0], frame.index[-1]))


def refuse_where(wrong: pd.DataFrame, source: str, rule: str) -> None:
    """Refuse a file if any of its values is `wrong`, as when it was saved in other units."""
    if wrong.any(axis=None):
        row, column = np.argwhere(wrong.to_numpy())[0]
        raise InputError(
            f"{source}: {wrong.columns[column]} in {wrong.index[row]} cannot be right, because "
            f"{rule}. Use the file as its publisher offers it."
        )
