"""The keys of a manifest, and how they are read from TOML and checked."""

import codecs
import datetime
import hashlib
import tomllib
from pathlib import Path
from typing import Any, get_args

import msgspec
from msgspec import UNSET, UnsetType

from sdfbench.data.panel import Source
from sdfbench.data.tables.keys import DataFile, split_keys, to_file
from sdfbench.errors import InputError, unknown
from sdfbench.options import Aggregate
from sdfbench.periods import Frequency
from sdfbench.reading_log import note_file

SCHEMA = 1

_MAX_BYTES = 5_000_000
_EXAMPLE = 'A manifest needs at least: files = ["returns.csv"] and assets = ["A", "B"].'
_CHOICES: dict[str, Any] = {"frequency": Frequency, "aggregate": Aggregate}


class Manifest(msgspec.Struct, forbid_unknown_fields=True, kw_only=True):
    """The keys of a manifest. `Panel` says what most of them mean.

    `extends` names a dataset, or another manifest, to which the files are joined. `aggregate`
    serves the files that have none of their own. `complete` leaves out of each asset set those
    that do not fill its window.
    """

    schema: int = SCHEMA
    name: str = ""
    description: str = ""
    extends: str | UnsetType = UNSET
    aggregate: Aggregate | UnsetType = UNSET
    frequency: Frequency | UnsetType = UNSET
    excess: bool | UnsetType = UNSET
    complete: bool | UnsetType = UNSET
    start: str | None = None
    end: str | None = None
    scaling: str | None = None
    instruments: tuple[str, ...] = ()
    look_ahead: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    files: tuple[DataFile, ...] = ()
    assets: dict[str, tuple[str, ...]] = {}
    windows: dict[str, tuple[str, str]] = {}
    columns: dict[str, str] = {}
    sources: tuple[Source, ...] = ()


def read_keys(path: Path) -> tuple[dict[str, Any], str]:
    """Return a manifest's keys, and its SHA-256."""
    try:
        with path.open("rb") as file:
            data = file.read(_MAX_BYTES + 1)
    except OSError as error:
        raise InputError(
            f"Cannot read the manifest {path}: {error.strerror}. Check the path."
        ) from error
    if len(data) > _MAX_BYTES:
        raise InputError(f"{path} is too large to be a manifest. {_EXAMPLE}")
    note_file(path, data)
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        keys = tomllib.loads(data.decode("utf-16" if wide else "utf-8-sig"))
    except UnicodeError as error:
        raise InputError(f"The manifest {path} is not UTF-8 text. Save it as UTF-8.") from error
    except tomllib.TOMLDecodeError as error:
        fix = (
            'Put text in straight "quotes", and write paths with / and not \\.'
            if path.suffix.lower() == ".toml"
            else f"If it is a data file, name it in a manifest. {_EXAMPLE}"
        )
        raise InputError(f"The manifest {path} is not valid TOML: {error}. {fix}") from error
    return keys, hashlib.sha256(data).hexdigest()


def to_manifest(keys: dict[str, Any], folder: Path) -> Manifest:
    schema = keys.get("schema", SCHEMA)
    if isinstance(schema, int) and schema > SCHEMA:
        raise InputError(
            f"Its schema is {schema}, and this version of sdfbench reads up to {SCHEMA}. "
            "Upgrade sdfbench."
        )
    keys = _long_form(keys, folder)
    _check_keys(keys, Manifest, "key")
    for group, struct in (("files", DataFile), ("sources", Source)):
        for entry in _as_list(keys.get(group, [])):
            if isinstance(entry, dict):
                _check_keys(entry, struct, f"key in `{group}`:")
                if struct is DataFile:
                    entry |= to_file(entry).stated()
    for needed in ("files", "assets"):
        if not keys.get(needed) and "extends" not in keys:
            raise InputError(f"`{needed}` is missing or empty. {_EXAMPLE}")
    try:
        return msgspec.convert(keys, Manifest)
    except msgspec.ValidationError as error:
        raise InputError(f"{str(error).replace('$.', '')}. Correct that value.") from error


def _as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _long_form(keys: dict[str, Any], folder: Path) -> dict[str, Any]:
    """Spell out the short forms: a lone value for a list, a path for a file, one asset set."""
    keys = dict(keys)
    for key in {"files", "instruments", "look_ahead", "notes"} & keys.keys():
        keys[key] = _as_list(keys[key])
    if "files" in keys:
        keys["files"] = [split_keys(f, folder) if isinstance(f, str) else f for f in keys["files"]]
    if assets := keys.get("assets"):
        sets = assets if isinstance(assets, dict) else {"assets": assets}
        keys["assets"] = {name: _as_list(members) for name, members in sets.items()}
    for key in ("start", "end"):
        if isinstance(keys.get(key), int | datetime.date):
            keys[key] = str(keys[key])
    return keys


def _check_keys(keys: dict[str, Any], struct: type, kind: str) -> None:
    valid = list(struct.__annotations__)
    for key, value in keys.items():
        if key in valid:
            if key in _CHOICES and value not in get_args(_CHOICES[key]):
                raise unknown(f"`{key}`:", str(value), get_args(_CHOICES[key]))
        elif struct is Manifest and key in DataFile.__struct_fields__:
            raise InputError(
                f'`{key}` belongs to a file. Write files = [{{path = "returns.csv", {key} = ...}}].'
            )
        elif struct is not Manifest and key in Manifest.__struct_fields__:
            raise InputError(f"`{key}` belongs to the whole dataset. Move it to the top.")
        else:
            raise unknown(kind, key, valid)
