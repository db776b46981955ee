"""What a user says of one file: a manifest's file keys, which may also follow the file's name."""

import os
import re
import shlex
from collections.abc import Mapping
from pathlib import Path
from typing import Any, get_args

import msgspec

from sdfbench.data.tables.numbers import DecimalMark
from sdfbench.errors import InputError, unknown
from sdfbench.options import Aggregate, DateOrder, Units
from sdfbench.periods import Frequency

NONE = "none"

_CHOICES: dict[str, Any] = {
    "aggregate": Aggregate,
    "bill_units": Units,
    "date_order": DateOrder,
    "dates": DateOrder,
    "decimal": DecimalMark,
    "factor_units": Units,
    "frequency": Frequency,
    "units": Units,
}
_LISTS = ("use", "assets", "factors", "total")
_MAPPINGS = ("rename", "column_units")
_KEY = r"\s*[A-Za-z][\w-]*\s*="
# A plus sign that ends a name, as in BBB+, separates nothing.
_LIST_MARK = re.compile(r",|\+(?=[^+,])")


class DataFile(msgspec.Struct, forbid_unknown_fields=True, omit_defaults=True, frozen=True):
    """One file and its keys. `use` and `rename` take the file's own names, and the rest new ones.

    Attributes:
        units, factor_units, bill_units, column_units: Of its test assets (or, if it has none, of
            every column), of its factors, of its bill, and of single columns.
        table: Part of a table's title or of a sheet's name, or its number; or several of these.
        dates, date_order: Two names for how to read dates that the file leaves open.
        frequency: Settles dates that could be months or quarters.
        shift: The periods by which to move its dates; -1 dates each row a period earlier.
        assets, factors, bill, market: The columns in each role. The bill may be "none".
        total: The factors that are total returns, and need the bill taken off; or "none".
        name: The name of its model, in place of the file's stem.
    """

    path: str
    units: Units | None = None
    factor_units: Units | None = None
    column_units: dict[str, Units] = {}
    use: tuple[str, ...] = ()
    rename: dict[str, str] = {}
    table: str | int | tuple[str | int, ...] | None = None
    date_order: DateOrder | None = None
    decimal: DecimalMark | None = None
    encoding: str | None = None
    aggregate: Aggregate | None = None
    dates: DateOrder | None = None
    missing: float | str | tuple[float, ...] | None = None
    frequency: Frequency | None = None
    shift: int | None = None
    assets: tuple[str, ...] = ()
    factors: tuple[str, ...] = ()
    bill: str | None = None
    bill_units: Units | None = None
    market: str | None = None
    total: tuple[str, ...] = ()
    name: str | None = None

    def stated(self) -> dict[str, Any]:
        """Return the keys that are set, without the path."""
        keys: dict[str, Any] = msgspec.to_builtins(self)
        del keys["path"]
        return keys

    def changed(self, **changes: Any) -> "DataFile":
        return msgspec.structs.replace(self, **changes)

    def advice(self, **changes: object) -> str:
        """Tell a user how to give this file with some keys changed. A DataFrame has no path."""
        keys = self.stated() | changes
        if self.path:
            return f"give the file as {shlex.quote(spelt(self.path, keys))}"
        pairs = "".join(f", {key!r}: {value!r}" for key, value in keys.items())
        return f"give the DataFrame as {{'path': frame{pairs}}}"

    def option(self, key: str) -> str:
        """Name a key in a message, with the place where it is written."""
        where = f"{self.path}:{key}=..." if self.path else f"{{'path': frame, {key!r}: ...}}"
        return f"`{key}` (as in {where})"


def spelt(path: str, keys: Mapping[str, object]) -> str:
    """Write a file with its keys, as `split_keys` reads it."""

    def word(value: object) -> str:
        if isinstance(value, Mapping):
            return "+".join(f"{key}:{item}" for key, item in value.items())
        return "+".join(map(str, value)) if isinstance(value, list | tuple) else str(value)

    pairs = ",".join(f"{key}={word(value)}" for key, value in keys.items())
    return f"{path}:{pairs}" if pairs else path


def split_keys(text: str, folder: Path = Path()) -> dict[str, Any]:
    """Read `FILE:key=value,key=value` as the keys of a manifest's file, with its `path`.

    A colon starts the keys only before `key=`, so a Windows drive does not. If the file's own name
    has such a colon, the longest name that exists in `folder` is the file's.
    """
    colons = [match.start() for match in re.finditer(f":(?={_KEY})", text)]
    exists = [at for at in (*colons, len(text)) if os.path.lexists(beside(folder, text[:at]))]
    at = max(exists, default=min(colons, default=len(text)))
    keys: dict[str, Any] = {"path": text[:at]}
    for part in re.split(f",(?={_KEY})", text[at + 1 :]) if text[at:] else ():
        key, _, value = (piece.strip() for piece in part.partition("="))
        key = key.replace("-", "_").lower()
        if key in keys or not value:
            raise InputError(f"In {text}, give each key once and with a value: FILE:key=value,...")
        keys[key] = _value(key, value, text)
    return keys


def beside(folder: Path, path: str) -> Path:
    """Return a user's path, which may start with ~ or from `folder`."""
    return folder / os.path.expanduser(path)  # noqa: PTH111 (Path's raises on a stray ~)


def _value(key: str, value: str, text: str) -> object:
    items = [item.strip() for item in _LIST_MARK.split(value) if item.strip()]
    if key in _LISTS:
        return items
    if key in _MAPPINGS:
        pairs = [re.fullmatch(r"(.+?)\s*[:=]\s*([^:=]+)", item) for item in items]
        if not all(pairs):
            raise InputError(f"In {text}, write {key} as {key}=COLUMN:VALUE+COLUMN:VALUE.")
        return {pair[1]: pair[2] for pair in pairs if pair}
    if key == "missing":
        return ",".join(items)
    if key in ("shift", "table") and re.fullmatch(r"[+-]?[0-9]{1,9}", value):
        return int(value)
    return value.lower() if key in _CHOICES else value


def to_file(keys: Mapping[str, Any]) -> DataFile:
    """Check a file's keys, and say which one is wrong."""
    where = keys.get("path") or "a file"
    checked = dict(keys)
    for key, value in keys.items():
        if key not in DataFile.__struct_fields__:
            raise unknown(f"key of {where}:", str(key), DataFile.__struct_fields__[1:])
        if key in _LISTS and isinstance(value, str):
            checked[key] = [value]
        if key in _CHOICES and value not in get_args(_CHOICES[key]):
            raise unknown(f"`{key}` of {where}:", str(value), get_args(_CHOICES[key]))
        for units in value.values() if key == "column_units" and isinstance(value, Mapping) else ():
            if units not in get_args(Units):
                raise unknown(f"`{key}` of {where}:", str(units), get_args(Units))
    try:
        return msgspec.convert(checked, DataFile)
    except msgspec.ValidationError as error:
        problem = str(error).replace("$.", "")
        raise InputError(f"In the keys of {where}: {problem}. Correct that value.") from error
