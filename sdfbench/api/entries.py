"""Enter a folder of entries in the benchmark. A broken entry costs only its own row."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd

from sdfbench.api.entry_files import ENTRY_FILE, EntryKeys, read_entry
from sdfbench.api.own_models import base_entrant, own_models
from sdfbench.data.inputs import Reader
from sdfbench.data.panel import Panel
from sdfbench.data.supplied import join_supplied
from sdfbench.data.tables.keys import split_keys
from sdfbench.engine.board_jobs import BoardPlan
from sdfbench.engine.catalogue import Catalogue, Entrant
from sdfbench.engine.tracks import StandingPlan
from sdfbench.errors import InputError, describe, listed, unknown
from sdfbench.execution.pool import Workers
from sdfbench.options import ModelFiles
from sdfbench.results.boards import Row
from sdfbench.results.standings import Standing

# A template, a hidden file or a page of text.
_NOT_AN_ENTRY = re.compile(r"[_.].*|.*\.md|(readme|licen[cs]e)(\.txt)?", re.IGNORECASE)


@dataclass(frozen=True)
class FolderEntry:
    """One entry. `entrant` is its plugin's model or its failure, and None for a file of factors."""

    label: str
    folder: Path
    keys: EntryKeys | None
    entrant: Entrant | None = None


@dataclass
class TrackEntries:
    """The entries on one track.

    Attributes:
        entrants: Each with the panel that holds its columns.
        unusable: Why an entry does not apply, by its label.
        notes, warnings: On how an entry's file was read, by its label.
    """

    entries: Sequence[FolderEntry]
    entrants: list[tuple[Entrant, Panel]] = field(default_factory=list)
    unusable: dict[str, str] = field(default_factory=dict)
    notes: dict[str, list[str]] = field(default_factory=dict)
    warnings: dict[str, list[str]] = field(default_factory=dict)

    def join_standing(self, plan: StandingPlan, split: pd.Period | None) -> StandingPlan:
        """Each entry's record starts in the first period after its date, or else at `split`."""
        since = {
            entry.label: split or pd.Period(entry.keys.date, "M") + 1
            for entry in self.entries
            if entry.keys
        }
        return replace(
            plan,
            supplied=[*plan.supplied, *self.entrants],
            unusable={**plan.unusable, **self.unusable},
            newcomers=[*plan.newcomers, *(entry.label for entry in self.entries)],
            since={**plan.since, **since},
        )

    def join_board(self, plan: BoardPlan) -> BoardPlan:
        own = [(entrant, replace(plan.selection, panel=panel)) for entrant, panel in self.entrants]
        rows = [Row(model=m, status="not-applicable", message=s) for m, s in self.unusable.items()]
        return replace(plan, supplied=[*plan.supplied, *own], unusable=[*plan.unusable, *rows])

    def describe(self, standing: Standing) -> None:
        """Put each entry's credit on its row, with what is known of how its file was read."""
        for entry in self.entries:
            row, notes = standing[entry.label], self.notes.get(entry.label, [])
            standing.notes += notes
            standing.file_notes = [*standing.file_notes, *notes]
            row.warnings += self.warnings.get(entry.label, [])
            if entry.keys:
                row.submission = entry.keys.submission(entry.folder)
                row.description = entry.keys.description or row.description


def read_entries(
    folder: str | Path, workers: Workers, taken: Collection[str], tracks: Collection[str]
) -> list[FolderEntry]:
    """Read each subfolder of `folder` as an entry, or `folder` itself if it is one.

    Args:
        taken: The names of the other models. Of two entries with one name, the earlier keeps it.
        tracks: The names that an entry's `tracks` may hold.
    """
    root = Path(folder).expanduser()
    try:
        places = [root] if (root / ENTRY_FILE).is_file() else sorted(root.iterdir())
    except OSError as error:
        raise InputError(
            f"Cannot list the entries in {root}: {error.strerror}. Name a folder that holds a "
            f"folder for each entry, with its {ENTRY_FILE}."
        ) from error
    found = [
        _read(place, workers, tracks)
        for place in places
        if place == root or not _NOT_AN_ENTRY.fullmatch(place.name)
    ]
    found.sort(key=lambda entry: (_is_broken(entry), str(entry.keys and entry.keys.date)))
    entries, names = [], set(taken)
    for entry in found:
        entries.append(_displaced(entry, names) if entry.label in names else entry)
        names.add(entries[-1].label)
    return entries


def _displaced(entry: FolderEntry, taken: Collection[str]) -> FolderEntry:
    """Fail an entry whose name is taken, under a label that is free."""
    message = f"The name {entry.label!r} is taken. Give this entry's model another."
    if entry.entrant and entry.entrant.failure:
        message = entry.entrant.failure
    label = entry.folder.resolve().name
    while label in taken:
        label += " (entry)"
    return replace(entry, label=label, entrant=_failure(label, message))


def _read(folder: Path, workers: Workers, tracks: Collection[str]) -> FolderEntry:
    name, keys = folder.resolve().name, None
    try:
        keys = read_entry(folder)
        for track in keys.tracks:
            if track not in tracks:
                raise unknown(f"track in {folder / ENTRY_FILE}:", track, tracks)
        # In a catalogue of its own, a plugin cannot take the place of anything that others use.
        catalogue = Catalogue(workers)
        if keys.factors:
            label = f"{base_entrant(catalogue, keys.base).label}+{name}" if keys.base else name
            return FolderEntry(label, folder, keys)
        entrants = catalogue.entrants([str(folder / keys.plugin)])
        if failures := [entrant.failure for entrant in entrants if entrant.source is None]:
            raise InputError(" ".join(failures))
        if len(entrants) > 1:
            labels = listed(entrant.label for entrant in entrants)
            raise InputError(f"An entry is one model, and {keys.plugin} has several: {labels}.")
    except Exception as error:  # Setting a model's options runs its own code.
        return FolderEntry(name, folder, keys, _failure(name, describe(error)))
    return FolderEntry(entrants[0].label, folder, keys, entrants[0])


def on_track(
    entries: Sequence[FolderEntry], track: str, panel: Panel, catalogue: Catalogue
) -> TrackEntries:
    """Bring each entry to a track's data."""
    placed = TrackEntries(entries)
    for entry in entries:
        keys = entry.keys
        if keys and keys.tracks and track not in keys.tracks and not _is_broken(entry):
            placed.unusable[entry.label] = f"It enters only these tracks: {listed(keys.tracks)}."
        elif entry.entrant:
            placed.entrants.append((entry.entrant, panel))
        elif keys:
            try:
                _add_factors(placed, entry, keys, panel, catalogue)
            except InputError as error:
                placed.entrants.append((_failure(entry.label, str(error)), panel))
    return placed


def _add_factors(
    placed: TrackEntries, entry: FolderEntry, keys: EntryKeys, panel: Panel, catalogue: Catalogue
) -> None:
    file = split_keys(keys.factors, entry.folder) | {"name": entry.folder.resolve().name}
    files = ModelFiles(factors=file, base=keys.base or None)
    own = own_models(catalogue, join_supplied(panel, files, Reader(folder=entry.folder)), files)
    joined = own.supplied.panel
    placed.notes[entry.label] = [
        f"{entry.label}: {n}" for n in joined.notes if n not in panel.notes
    ]
    placed.warnings[entry.label] = [text for text in joined.warnings if text not in panel.warnings]
    placed.unusable |= own.supplied.unusable
    placed.entrants += [(entrant, joined) for entrant in own.entrants()]


def _failure(label: str, message: str) -> Entrant:
    return Entrant(label, None, failure=message)


def _is_broken(entry: FolderEntry) -> bool:
    return entry.entrant is not None and entry.entrant.source is None
