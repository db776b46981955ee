"""A track: the data on which a standing ranks its models."""

import re
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

import msgspec

from sdfbench.errors import InputError, unknown
from sdfbench.reading_log import note_file

__all__ = ["Track", "TrackBoard", "read_tracks"]


@dataclass(frozen=True, kw_only=True)
class TrackBoard:
    """One of a track's classical tables, on which every model is fitted anew.

    Attributes:
        name: Heads the board's column in a standing, if the assets' name will not do.
        own_window: Use the asset set's default window in place of the track's.
    """

    assets: str
    conditional: bool = False
    name: str = ""
    own_window: bool = False


@dataclass(frozen=True, kw_only=True)
class Track:
    """A dataset, a window and a cross-section. Scores compare only within one `version`.

    Attributes:
        dataset: A name, or the path of a manifest.
        start, end: The window; the default is that of the assets.
        assets: The cross-section to which each model is fitted, written as for `--assets`. The
            default joins the boards' assets, or else is the dataset's default set.
        boards: Each is a `TrackBoard`, or just its assets. The default is one board, of `assets`.
        embedded: Whether `benchmark` runs it unasked. Only sdfbench's own tracks can say so.
    """

    name: str
    dataset: str
    version: int = 1
    description: str = ""
    start: str | None = None
    end: str | None = None
    assets: str | None = None
    boards: Sequence[TrackBoard | str] = ()
    embedded: bool = False

    def __post_init__(self) -> None:
        if not re.fullmatch(r"\w[\w .+-]*", self.name) or self.name.lower().endswith(".toml"):
            raise InputError(f'A track needs a name such as "my-track"; it is {self.name!r}.')
        if self.version < 1:
            raise InputError(f"A track's version must be 1 or more; it is {self.version}.")
        if isinstance(self.boards, str):
            raise InputError(f"A track's boards must be a list, such as [{self.boards!r}].")
        names = [board.name for board in self.named_boards]
        if repeated := [name for name in names if names.count(name) > 1]:
            raise InputError(f"Two boards are named {repeated[0]!r}. Give one of them a `name`.")

    @property
    def named_boards(self) -> list[TrackBoard]:
        boards = (TrackBoard(assets=b) if isinstance(b, str) else b for b in self.boards)
        return [replace(board, name=board.name or board.assets) for board in boards]


def read_tracks(path: str | Path) -> list[Track]:
    """Read a TOML file that holds one track's keys, or several tracks under `[[tracks]]`.

    A lone track's name defaults to the file's. A manifest's path is relative to the file.
    """
    file = Path(path).expanduser()
    try:
        note_file(file, text := file.read_bytes())
        content = tomllib.loads(text.decode("utf-8-sig"))
    except OSError as error:
        raise InputError(f"Cannot read {file}: {error.strerror}. Check the path.") from error
    except (tomllib.TOMLDecodeError, UnicodeError) as error:
        raise InputError(f"{file} is not TOML in UTF-8: {error}.") from error
    tables = content["tracks"] if set(content) == {"tracks"} else [{"name": file.stem} | content]
    try:
        if not tables or not isinstance(tables, list):
            raise InputError("`tracks` must list one table or more, each headed [[tracks]].")
        return [_track(table, file.parent) for table in tables]
    except (InputError, msgspec.ValidationError) as error:
        raise InputError(f"{file} is not a track. {str(error).rstrip('.')}.") from None


def _track(table: Any, folder: Path) -> Track:
    _check_keys(table, Track)
    boards = table.get("boards", ())
    for board in boards if isinstance(boards, list) else ():
        _check_keys(board, TrackBoard)
    # TOML reads a year without quotes as a number.
    years = {key: str(table[key]) for key in ("start", "end") if isinstance(table.get(key), int)}
    track = msgspec.convert(table | years, Track)
    if track.dataset.lower().endswith(".toml"):
        return replace(track, dataset=str(folder / Path(track.dataset).expanduser()))
    return track


def _check_keys(table: Any, kind: type[Track | TrackBoard]) -> None:
    known = [field.name for field in fields(kind)]
    if kind is Track and not isinstance(table, dict):
        raise InputError("Each of `tracks` must be a table, headed [[tracks]].")
    for key in table if isinstance(table, dict) else ():
        if key not in known:
            raise unknown("key", key, known)
