"""Read the files, DataFrames and Series that a user passes to a command."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from sdfbench.data.tables import DataTable, DateOrder, Missing, read_frame, read_table
from sdfbench.errors import InputError, unknown
from sdfbench.periods import Frequency

Input: TypeAlias = "str | os.PathLike[str] | pd.DataFrame | pd.Series[float]"
Inputs: TypeAlias = "Input | Sequence[Input] | None"


@dataclass(frozen=True)
class Reader:
    """What a user says of all the inputs of one command; `read_table` explains each."""

    dates: DateOrder | None = None
    use: Sequence[str] = ()
    missing: Missing = None

    def read_all(
        self, inputs: Inputs, role: str, frequency: Frequency | None
    ) -> list[tuple[str, DataTable]]:
        """Read any number of inputs."""
        if inputs is None:
            return []
        if isinstance(inputs, str) or not isinstance(inputs, Sequence):
            inputs = [inputs]
        return [
            self.read(given, role if len(inputs) == 1 else f"{role}{number}", frequency)
            for number, given in enumerate(inputs, start=1)
        ]

    def read(self, given: Input, role: str, frequency: Frequency | None) -> tuple[str, DataTable]:
        """Return an input's name and its table, at `frequency` if it has such a table.

        A file is named by its stem, a Series by its name, and a DataFrame by its `role`.
        """
        if isinstance(given, pd.Series):
            role = role if given.name is None else str(given.name)
            given = given.to_frame(role)
        if isinstance(given, pd.DataFrame):
            name, read = role, partial(read_frame, given, role, in_memory=True)
        elif isinstance(given, str | os.PathLike):
            name = Path(Path(given).name.removesuffix(".gz")).stem
            read = partial(read_table, given)
        else:
            raise InputError(
                f"`{role}` must be a path, a DataFrame or a Series, not {type(given).__name__}. "
                "Wrap an array in a DataFrame whose index holds the dates."
            )
        return name, read(
            frequency=frequency,
            strict=False,
            date_order=self.dates,
            use=self.use,
            missing=self.missing,
        )


def check_used(use: Sequence[str], tables: Sequence[DataTable]) -> None:
    """Refuse a name in `use` that none of the tables has."""
    for name in use:
        if not any(" ".join(name.casefold().split()) in table.used for table in tables):
            where = tables[0].source if len(tables) == 1 else "the files"
            raise unknown(f"column of {where}:", name, [n for t in tables for n in t.offered])
