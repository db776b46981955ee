"""A dated table of numbers, and how several become one."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from sdfbench.data.tables.codes import mask_codes
from sdfbench.data.tables.keys import DataFile
from sdfbench.errors import InputError
from sdfbench.options import Aggregate
from sdfbench.periods import Frequency, frequency_of


@dataclass(frozen=True, kw_only=True, eq=False)
class DataTable:
    """A dated table of numbers.

    Attributes:
        frame: float64 columns on an increasing PeriodIndex, which has a gap where the file has
            one. Missing values are NaN; other numbers are as written, so 1.5% is 1.5.
        source: Names the file in messages.
        name: The name of a model or dataset that is made of it.
        keys: What the user said of the file.
        aggregate: How it becomes a coarser frequency, by its keys or the call's options.
        inputs: The SHA-256 of the file that it was read from, by the file's path.
        title: The text directly above the row of names, or else the sheet's name. For a
            long table it ends with the name of the column of values.
        sheet: The name of its sheet, or of its file in a zip file.
        preamble: The text above the first table of the file or sheet.
        percent: The columns whose values carried % signs.
        used: The columns that the user asked for by name, in lower case.
        offered: The names of all its columns, before `use` chose among them.
        spare: Numeric columns that `use` did not choose. They have not been judged.
        masked: The note on the codes that were read as missing, if any were.
        literal: Whether the user said that no number is a code for a missing value.
        in_memory: Whether it is a user's DataFrame, which no guess may refuse.
        former: The name in the file of each column that has been renamed.
        notes: Everything that was inferred or set aside, to be shown to the user.
        days: The days that the dates name, which say in which month a week belongs.
    """

    frame: pd.DataFrame = field(repr=False)
    source: str
    name: str = ""
    keys: DataFile = field(default_factory=lambda: DataFile(""))
    aggregate: Aggregate | None = None
    inputs: Mapping[str, str] = field(default_factory=dict)
    title: str = ""
    sheet: str = ""
    preamble: str = field(default="", repr=False)
    percent: frozenset[str] = frozenset()
    used: frozenset[str] = frozenset()
    offered: tuple[str, ...] = field(default=(), repr=False)
    spare: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)
    masked: str = ""
    literal: bool = False
    in_memory: bool = False
    former: Mapping[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    days: pd.PeriodIndex | None = field(default=None, repr=False)

    @property
    def frequency(self) -> Frequency:
        return frequency_of(pd.PeriodIndex(self.frame.index))

    def with_columns(self, names: Sequence[str]) -> "DataTable":
        """Return the table with only some of its columns, and none to spare."""
        percent = self.percent & set(names)
        return replace(self, frame=self.frame[list(names)], percent=percent, spare=pd.DataFrame())

    def with_spare(self, names: Sequence[str]) -> "DataTable":
        """Return the table with some of the columns that were not asked for, as its last."""
        more = self.spare[[name for name in names if name not in self.frame]].dropna(
            axis=1, how="all"
        )
        if more.empty:
            return self
        return replace(self, frame=self.frame.join(mask_codes(more, ())[0]))


def side_by_side(tables: Sequence[DataTable], source: str, note: str) -> DataTable:
    """Join the tables of one file on their periods. A name that several have takes its sheet's."""
    for table in tables:
        if table.frequency != tables[0].frequency:
            raise InputError(
                f"{source} has both {tables[0].frequency} and {table.frequency} series, under "
                f"{tables[0].frame.columns[0]} and {table.frame.columns[0]}. Keep those of one "
                "frequency."
            )
    counts = Counter(name for table in tables for name in table.frame.columns)
    frames, percent = [], set()
    for number, table in enumerate(tables, start=1):
        heading = table.sheet or table.title or str(number)
        lone = table.frame.shape[1] == 1 and heading != str(number)
        names = {
            name: (heading if lone else f"{heading} {name}") if counts[name] > 1 else name
            for name in table.frame.columns
        }
        frames.append(table.frame.rename(columns=names))
        percent |= {names[name] for name in table.percent}
    frame = pd.concat(frames, axis=1).sort_index()
    if frame.columns.has_duplicates:
        repeated = frame.columns[frame.columns.duplicated()][0]
        raise InputError(f"{source} gives the column {repeated} twice. Name each table once.")
    return replace(
        tables[0],
        frame=frame,
        source=source,
        title="",
        sheet="",
        percent=frozenset(percent),
        used=frozenset().union(*(table.used for table in tables)),
        offered=tuple(name for table in tables for name in table.offered),
        spare=pd.DataFrame(),
        masked=" ".join(table.masked for table in tables).strip(),
        notes=(f"{source}: {note}", *(note for table in tables for note in table.notes)),
    )
