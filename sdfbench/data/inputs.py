"""Read the files, DataFrames and Series that a user passes to a command."""

import os
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias, get_args

import pandas as pd

from sdfbench.data.names import find_column, names_a_factor, standard_name
from sdfbench.data.tables import DataFile, DataTable, Request, read_request
from sdfbench.data.tables.codes import stated_codes
from sdfbench.data.tables.keys import NONE, beside, split_keys, to_file
from sdfbench.errors import InputError, listed, unknown
from sdfbench.options import Aggregate, DateOrder, Reading
from sdfbench.periods import Frequency

Input: TypeAlias = "str | os.PathLike[str] | pd.DataFrame | pd.Series[float] | Mapping[str, Any]"
Inputs: TypeAlias = "Input | Sequence[Input] | None"

_ROLES = ("assets", "factors", "total", "name")
# The keys that say nothing of a file in each role.
_FOREIGN_KEYS = {
    "returns": (),
    "factors": (),
    "sdf": (*_ROLES, "bill", "market", "units", "factor_units", "column_units", "bill_units"),
    "add": _ROLES,
    "dataset": _ROLES,
}


_FILE_KINDS = {"sdf": "a file of SDFs", "add": "an added file", "dataset": "a dataset's file"}


class Reader:
    """Reads the inputs of one call. A file's own keys come before the call's `reading`."""

    def __init__(self, reading: Reading | None = None, folder: Path = Path()) -> None:
        self._reading, self._folder = reading or Reading(), folder
        for kind, value, valid in (
            ("way to aggregate", self._reading.aggregate, get_args(Aggregate)),
            ("way to read dates", self._reading.dates, get_args(DateOrder)),
        ):
            if value is not None and value not in valid:
                raise unknown(kind, value, valid)
        stated_codes(self._reading.missing)
        use = self._reading.use
        words = [use] if isinstance(use, str) else use or ()
        self._use = [name for word in words for name in str(word).split(",") if name]
        self._offered: dict[str, tuple[str, ...]] = {}

    def read_all(self, inputs: Inputs, role: str, frequency: Frequency | None) -> list[DataTable]:
        """Read any number of inputs."""
        if inputs is None:
            return []
        if isinstance(inputs, str) or not isinstance(inputs, Sequence):
            inputs = [inputs]
        return [
            self.read(given, role, frequency, role if len(inputs) == 1 else f"{role}{number}")
            for number, given in enumerate(inputs, start=1)
        ]

    def read(
        self, given: "Input | DataFile", role: str, frequency: Frequency | None, label: str = ""
    ) -> DataTable:
        """Return an input's table, at `frequency` if it has such a table.

        A file is named by its stem, a Series by its name, and a DataFrame by `label` or its `role`.
        """
        keys, content, name = self._resolve(given, label or role)
        if foreign := [key for key in keys.stated() if key in _FOREIGN_KEYS[role]]:
            raise InputError(
                f"The key `{foreign[0]}` of {keys.path or name} has no meaning for "
                f"{_FILE_KINDS[role]}. Drop it."
            )
        table = read_request(content, name, self._request(keys, role, frequency))
        self._offered[table.source] = table.offered
        _check_offered(keys.use, {table.source: table.offered})
        table = _with_roles(renamed(table, keys.rename), lenient=role in ("add", "dataset"))
        return replace(
            _shifted(table, keys.shift or 0),
            name=keys.name or name,
            aggregate=keys.aggregate or self._reading.aggregate,
        )

    def check_used(self) -> None:
        """Refuse a name in the call's `use` that none of the files read so far has."""
        if self._use and not self._offered:
            raise InputError(
                "--use chooses among the columns of the files that the command names, and it names "
                "none. Drop it. For a manifest's file, the key is `use`."
            )
        _check_offered(self._use, self._offered)

    def _resolve(
        self, given: "Input | DataFile", label: str
    ) -> tuple[DataFile, Path | pd.DataFrame, str]:
        """Return an input's keys, its content and its name."""
        keys: dict[str, Any] = {}
        content: object = given
        if isinstance(given, DataFile):
            keys = given.stated() | {"path": given.path}
        elif isinstance(given, Mapping):
            keys = dict(given)
            content = keys.pop("path", None)
        if isinstance(content, pd.Series):
            label = label if content.name is None else str(content.name)
            content = content.to_frame(label)
        if isinstance(content, pd.DataFrame):
            return to_file(keys | {"path": ""}), content, label
        if isinstance(content, str | os.PathLike):
            keys = split_keys(os.fspath(content), self._folder) | keys
        elif not isinstance(given, DataFile):
            raise InputError(
                f"`{label}` must be a path, a DataFrame or a Series, not {type(content).__name__}. "
                "Wrap an array in a DataFrame whose index holds the dates."
            )
        file = to_file(keys)
        stem = Path(Path(file.path).name.removesuffix(".gz")).stem
        return file, beside(self._folder, file.path), stem

    def _request(self, keys: DataFile, role: str, frequency: Frequency | None) -> Request:
        in_file = {new.casefold(): old for old, new in keys.rename.items()}
        roles = [*keys.assets, *keys.factors, *keys.total, keys.bill, keys.market]
        named = [in_file.get(n.casefold(), n) for n in roles if n and n != NONE]
        use = list(keys.use or self._use)
        # Columns that have no role, in a file whose roles are stated, are not asked for.
        if (role == "returns" and keys.assets) or (role == "factors" and keys.factors):
            use += named
        return Request(
            keys=keys,
            table=keys.table,
            frequency=keys.frequency or frequency,
            strict=keys.frequency is not None,
            date_order=keys.dates or keys.date_order or self._reading.dates,
            use=tuple(use),
            also=(*named, *keys.rename),
            missing=self._reading.missing if keys.missing is None else keys.missing,
            is_series=names_a_factor,
        )


def _check_offered(use: Sequence[str], offered: Mapping[str, Collection[str]]) -> None:
    names = [name for columns in offered.values() for name in columns]
    known = {name.casefold() for name in names}
    for name in use:
        if " ".join(name.casefold().split()) not in known:
            raise unknown(f"column of {listed(offered)}:", name, dict.fromkeys(names))


def renamed(table: DataTable, names: Mapping[str, str]) -> DataTable:
    """Return `table` with some columns renamed."""
    names = {find_column(old, table.frame.columns, table.source): new for old, new in names.items()}
    frame = table.frame.rename(columns=names)
    if frame.columns.has_duplicates:
        raise InputError(
            f"After `rename`, {table.source} has more than one column named "
            f"{listed(frame.columns[frame.columns.duplicated()])}. Give each its own name."
        )
    return replace(
        table,
        frame=frame,
        percent=frozenset(names.get(c, c) for c in table.percent),
        former={**table.former, **{new: table.former.get(old, old) for old, new in names.items()}},
    )


def _with_roles(table: DataTable, lenient: bool) -> DataTable:
    """Spell the columns that a table's keys name as the table does, and refuse unknown ones.

    If `lenient`, units may be given to a column by the standard name that it is yet to get.
    """
    keys, columns = table.keys, list(table.frame.columns)

    def column(name: str) -> str:
        if name.casefold() == NONE and name not in columns:
            return NONE
        if not any(name.casefold() == other.casefold() for other in columns):
            raise unknown(
                f"column of {table.source}:", name, dict.fromkeys([*columns, *table.offered])
            )
        return find_column(name, columns, table.source)

    spelt = keys.changed(
        assets=tuple(map(column, keys.assets)),
        factors=tuple(map(column, keys.factors)),
        total=tuple(map(column, keys.total)),
        bill=keys.bill and column(keys.bill),
        market=keys.market and column(keys.market),
        column_units={
            name if standard_name(name) and name not in columns and lenient else column(name): units
            for name, units in keys.column_units.items()
        },
    )
    return replace(table, keys=spelt)


def _shifted(table: DataTable, periods: int) -> DataTable:
    """Date each row some periods later. Days are counted as the table's own rows."""
    if not periods:
        return table
    frame, spare, days = table.frame, table.spare, table.days
    if abs(periods) >= len(frame):
        raise InputError(f"{table.source} has {len(frame)} rows. Give it a smaller `shift`.")
    if table.frequency == "daily":
        frame, spare = frame.shift(periods).dropna(how="all"), spare.shift(periods)
    else:
        frame = frame.set_axis(pd.PeriodIndex(frame.index).shift(periods))
        spare = spare.set_axis(frame.index) if spare.size else spare
    if days is not None and table.frequency == "weekly":
        days = days.shift(7 * periods)
    note = f"{table.source}: moved its dates by {periods:+d}, as `shift` says."
    return replace(table, frame=frame, spare=spare, days=days, notes=(*table.notes, note))


def as_keys(message: str) -> str:
    """Reword a message for a manifest or `from_frame`, which have keys in place of flags."""
    reworded = re.sub(r"--(aggregate|dates|missing|use)\b(=?)", _as_key, message)
    reworded = re.sub(r"give the DataFrame as \{'path': frame, ", "pass **{", reworded)
    return type(message)(re.sub(r" \(as in \{'path': frame, [^)]*\)", "", reworded))


def _as_key(flag: re.Match[str]) -> str:
    return f"`{flag[1]}` to " if flag[2] else f"`{flag[1]}`"
