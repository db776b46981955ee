"""Turn the data arguments that commands share into the data of a board."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeVar, cast

from sdfbench.api.own_models import OwnModels, own_models
from sdfbench.data.extension import extended
from sdfbench.data.inputs import Input, Reader
from sdfbench.data.manifest import extended_dataset
from sdfbench.data.own_returns import read_supplied
from sdfbench.data.panel import Panel
from sdfbench.data.supplied import join_supplied
from sdfbench.engine.catalogue import Catalogue, DatasetSpec, Entrant
from sdfbench.engine.selection import Selection
from sdfbench.options import Data, ModelFiles, OwnReturns, Reading
from sdfbench.periods import label
from sdfbench.results.boards import Board

T = TypeVar("T")


def as_list(value: T | Sequence[T]) -> list[T]:
    """Take a lone value for a list of one."""
    return cast(list[T], [*value] if isinstance(value, list | tuple | range) else [value])


def select(
    catalogue: Catalogue,
    data: Data,
    files: ModelFiles,
    reading: Reading,
    others: Sequence[Entrant] = (),
) -> tuple[Selection, OwnModels]:
    """Read all of a call's files onto a dataset. Their models are named apart from `others`."""
    reader = Reader(reading)
    panel = _scaled(extended(catalogue.dataset(data.dataset), data.add, reader), data)
    supplied = join_supplied(panel, files, reader, [entrant.label for entrant in others])
    reader.check_used()
    selection = Selection(panel, data.assets, data.start, data.end, data.conditional)
    return selection, own_models(catalogue, supplied, files)


def select_own_returns(
    catalogue: Catalogue,
    returns: Input,
    own: OwnReturns,
    data: Data,
    files: ModelFiles,
    reading: Reading,
    for_plugins: bool = False,
) -> tuple[Selection, OwnModels]:
    """Like `select`, with a user's own test assets in place of a dataset.

    With `for_plugins`, or a base model, the factors can be read under their standard names too.
    """
    reader = Reader(reading)
    for_plugins = for_plugins or files.base is not None
    supplied = read_supplied(returns, own, files, reader, data, for_plugins)
    panel = _scaled(extended(supplied.panel, data.add, reader), data)
    reader.check_used()
    selection = Selection(panel, data.assets, conditional=data.conditional)
    return selection, own_models(catalogue, replace(supplied, panel=panel), files)


def own_window(
    selection: Selection, working: tuple[str, str] | None, model: str
) -> tuple[Selection, str] | None:
    """Return the data on a `working` window with a note, unless it moves an end that was given."""
    if working is None:
        return None
    usual = [label(period) for period in selection.sample().periods[[0, -1]]]
    given = (selection.start, selection.end)
    if any(end is not None and a != b for end, a, b in zip(given, usual, working, strict=True)):
        return None
    note = (
        f"The window is {working[0]} to {working[1]}, since the default, {usual[0]} to "
        f"{usual[1]}, lacks data for {model}. Figures on other windows do not compare with these."
    )
    return replace(selection, start=working[0], end=working[1]), note


def _scaled(panel: Panel, data: Data) -> Panel:
    return panel if data.scaling is None else replace(panel, scaling=data.scaling)


def file_notes(catalogue: Catalogue, dataset: DatasetSpec, panel: Panel) -> list[str]:
    """Return the notes on how the user's own files were read: all but a named dataset's own."""
    name = None if isinstance(dataset, Panel) else str(dataset)
    if name is not None and name.lower().endswith(".toml"):
        name = extended_dataset(Path(name).expanduser())
    standing = () if name is None else catalogue.dataset(name).notes
    return [note for note in panel.notes if note not in standing]


def add_reading(board: Board, panel: Panel, notes: Sequence[str]) -> None:
    """Put on a board what is known of how its data were read."""
    board.notes, board.file_notes = list(panel.notes), list(notes)
    board.warnings[:0] = panel.warnings
