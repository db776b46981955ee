"""Read the entry.toml that describes an entry."""

import datetime
import re
import tomllib
from pathlib import Path
from typing import Annotated, Any

import msgspec

from sdfbench.data.tables.keys import split_keys
from sdfbench.errors import InputError, listed, unknown
from sdfbench.reading_log import note_file
from sdfbench.results.submissions import Submission

ENTRY_FILE = "entry.toml"

Text = Annotated[str, msgspec.Meta(max_length=1000)]
_REQUIRED = ("authors", "paper", "licence", "date")
_YEARS = range(1900, 2200)


class EntryKeys(msgspec.Struct, frozen=True, kw_only=True):
    """The keys of an entry.toml. `Submission` explains those that it shares.

    Attributes:
        plugin: A .py file that defines one model, with any options after a colon.
        factors: In its place, a file of factors, with any keys after a colon.
        base: The name of a linear model whose factors those join.
        tracks: The tracks that it enters; all of them if there are none.
    """

    authors: list[Text]
    paper: Text
    licence: Text
    date: datetime.date
    plugin: str = ""
    factors: str = ""
    base: str = ""
    tracks: tuple[str, ...] = ()
    title: Text = ""
    description: Text = ""
    url: Text = ""

    def file_in(self, folder: Path) -> Path:
        """Return the plugin or the file of factors, without its options or keys."""
        if self.plugin:
            return folder / self.plugin.partition(":")[0]
        return folder / str(split_keys(self.factors, folder)["path"])

    def submission(self, folder: Path) -> Submission:
        return Submission(
            authors=self.authors,
            paper=self.paper,
            licence=self.licence,
            date=self.date.isoformat(),
            title=self.title,
            description=self.description,
            url=self.url,
            file=self.file_in(folder).as_posix(),
        )


def read_entry(folder: Path) -> EntryKeys:
    """Read and check the description of the entry in `folder`."""
    path = folder / ENTRY_FILE
    if not path.is_file():
        raise InputError(f"An entry is a folder that holds {ENTRY_FILE}, and {folder} is not.")
    try:
        note_file(path, content := path.read_bytes())
        table = tomllib.loads(content.decode("utf-8-sig"))
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not TOML in UTF-8: {error}.") from error
    try:
        keys = _converted(table)
        _check(keys, folder)
    except InputError as error:
        raise InputError(f"In {path}: {error}") from None
    return keys


def _converted(table: dict[str, Any]) -> EntryKeys:
    for key in table:
        if key not in EntryKeys.__struct_fields__:
            raise unknown("key", key, EntryKeys.__struct_fields__)
    if lacking := [key for key in _REQUIRED if not str(table.get(key) or "").strip()]:
        raise InputError(f"Give the entry's {listed(lacking)}.")
    lists = {key: [table[key]] for key in ("authors", "tracks") if isinstance(table.get(key), str)}
    try:
        return msgspec.convert(table | lists, EntryKeys)
    except msgspec.ValidationError as error:
        fix = "Write it like 2025-06-30." if "$.date" in str(error) else "Correct that value."
        raise InputError(f"{str(error).replace('$.', '')}. {fix}") from None


def _check(keys: EntryKeys, folder: Path) -> None:
    if not all(author.strip() for author in keys.authors):
        raise InputError("One of the authors is blank. Name them all.")
    if keys.date.year not in _YEARS:
        raise InputError(f"The date {keys.date} cannot be right. Check its year.")
    if keys.url and not re.fullmatch(r"https?://[^\s/]+\S*", keys.url):
        raise InputError("`url` must be a web address that starts with https:// or http://.")
    if bool(keys.plugin) == bool(keys.factors):
        raise InputError('Give one of plugin = "model.py" and factors = "factors.csv".')
    if keys.base and (keys.plugin or ".py" in keys.base):
        raise InputError("`base` names a built-in linear model, and goes only with `factors`.")
    file = keys.file_in(folder)
    if keys.plugin and file.suffix != ".py":
        raise InputError(
            f"The plugin {file.name} is not a .py file. For data, the key is `factors`."
        )
    if not file.is_file() or not file.resolve().is_relative_to(folder.resolve()):
        raise InputError(f"There is no {file.name} in the entry's own folder. Put it there.")
