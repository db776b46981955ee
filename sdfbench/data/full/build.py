"""Build the full datasets from files on disk."""

import hashlib
import os
from collections.abc import Iterable, Mapping
from pathlib import Path

import pandas as pd

from sdfbench.data.full import store
from sdfbench.data.full.addresses import DEFAULTS
from sdfbench.data.full.describe import describe
from sdfbench.data.full.files import files_in, find
from sdfbench.data.full.recipes import RECIPES, Recipe
from sdfbench.data.full.report import BuildReport
from sdfbench.data.manifest import Manifest
from sdfbench.data.panel import Source
from sdfbench.data.publishers import FILES, french
from sdfbench.data.publishers.published import PublishedFile
from sdfbench.data.publishers.release import Release
from sdfbench.errors import InputError, listed

_MOST_COLUMNS_NAMED = 4


def build_datasets(folder: str | os.PathLike[str]) -> BuildReport:
    """Build the full datasets from the publishers' files in `folder`.

    Files are found by their published names, in any letter case, zipped or not, in `folder` or
    one folder down. Each dataset that has its files is stored under `SDFBENCH_HOME`. The others
    stay as they were, and the report's notes say what they lack.

    Raises:
        InputError: No dataset can be built, or a file is ambiguous or unreadable.
    """
    folder = Path(folder).expanduser()
    try:
        if not folder.is_dir():
            raise InputError(f"{folder} is not a folder. Name the folder of the publishers' files.")
        present = files_in(folder)
    except OSError as error:
        raise InputError(f"Cannot look in {folder}: {error}. Check its permissions.") from error
    paths = {file: path for file in FILES if (path := find(file, present))}
    return build_from(paths, folder, DEFAULTS)


def build_from(
    paths: Mapping[PublishedFile, Path],
    folder: Path,
    addresses: Mapping[str, str],
    *,
    keep_columns: bool = False,
) -> BuildReport:
    """Build each dataset that `paths` allow. The files that are not there belong in `folder`.

    With `keep_columns`, a stored dataset that would lose a column stays as it is.
    """
    releases = {
        file: _read(file, paths[file], folder, addresses) for file in FILES if file in paths
    }
    sources = {file: _source(file, paths[file], release) for file, release in releases.items()}
    datasets, unbuilt, remarks = [], [], []
    for recipe in RECIPES:
        try:
            if lacking := recipe.lacks(releases):
                raise InputError(_wanted(lacking, folder, addresses))
            manifest, frame, shortfalls = _make(recipe, releases, sources)
            if keep_columns:
                _refuse_to_lose(recipe, frame, folder, addresses)
        except InputError as reason:
            stored = store.manifest_path(recipe.name).exists()
            fate = "stays as it was built earlier" if stored else "is not built"
            unbuilt.append(f"{recipe.name} {fate}. {reason}")
        else:
            datasets.append((manifest, frame))
            remarks += [f"{recipe.name}: {shortfall}" for shortfall in shortfalls]
    if not datasets:
        raise InputError("\n  ".join([f"No dataset can be built from {folder}.", *unbuilt]))
    store.save(datasets)
    built = {manifest.name: store.manifest_path(manifest.name) for manifest, _ in datasets}
    left_out = [
        f"{file.name} is missing, so {_columns_of(file)} left out. "
        + by_hand(file, folder, addresses)
        for file in FILES
        if file not in paths and not built.keys().isdisjoint(file.datasets)
    ]
    read = [note for release in releases.values() for note in release.notes]
    return BuildReport(
        datasets=built,
        sources=tuple(dict.fromkeys(sources.values())),
        notes=(*unbuilt, *left_out, *read, *french.mixed_formats(sources.values()), *remarks),
    )


def _make(
    recipe: Recipe,
    releases: Mapping[PublishedFile, Release],
    sources: Mapping[PublishedFile, Source],
) -> tuple[Manifest, pd.DataFrame, list[str]]:
    inputs = [file for file in recipe.inputs if file in releases]
    frame = recipe.make_frame({file: releases[file] for file in inputs})
    used = tuple(dict.fromkeys(sources[file] for file in inputs))
    manifest, shortfalls = describe(recipe, frame, used)
    return manifest, frame, shortfalls


def _refuse_to_lose(
    recipe: Recipe, frame: pd.DataFrame, folder: Path, addresses: Mapping[str, str]
) -> None:
    lost = store.stored_columns(recipe.name).difference(frame.columns)
    if files := [file for file in recipe.inputs if lost.intersection(file.gives)]:
        raise InputError(
            f"{_wanted(files, folder, addresses)}. To build it with fewer columns, run "
            f"`sdfbench data build --from {folder}`."
        )


def _wanted(files: Iterable[PublishedFile], folder: Path, addresses: Mapping[str, str]) -> str:
    """Name missing files, and say how to get the first of each publisher's."""
    distinct = {file.name: file for file in files}
    firsts: dict[str, PublishedFile] = {}
    for file in distinct.values():
        firsts.setdefault(file.publisher.key, file)
    if len(distinct) == 1:
        return f"It lacks {listed(distinct)}. {by_hand(file, folder, addresses)}"
    steps = [by_hand(file, folder, addresses, called=file.name) for file in firsts.values()]
    if len(firsts) < len(distinct):
        steps.append("Do likewise for the rest")
    return f"It lacks {listed(distinct)}. {'. '.join(steps)}"


def by_hand(
    file: PublishedFile, folder: Path, addresses: Mapping[str, str], called: str = "it"
) -> str:
    """Say where to get a file and where to put it."""
    address = file.address(addresses[file.publisher.key]).replace("{year}", "<year>")
    origin = address or f"{file.publisher.credit}'s web page"
    return f"Download {called} from {origin} and save it as {file.place_in(folder)}"


def _columns_of(file: PublishedFile) -> str:
    """Name the columns of an optional file, as the subject and verb of a sentence."""
    *others, last = file.gives
    if len(others) >= _MOST_COLUMNS_NAMED:
        return f"the {len(file.gives)} columns {others[0]} to {last} are"
    return f"{listed(others)} and {last} are" if others else f"{last} is"


def _read(file: PublishedFile, path: Path, folder: Path, addresses: Mapping[str, str]) -> Release:
    try:
        return file.read(path)
    except InputError as error:
        fresh = by_hand(file, folder, addresses)
        raise InputError(f"{error}\n  To start afresh, remove {path}. {fresh}") from error


def _source(file: PublishedFile, path: Path, release: Release) -> Source:
    return Source(
        name=path.name,
        publisher=file.publisher.credit,
        vintage=release.vintage,
        sha256=hashlib.sha256(path.read_bytes()).hexdigest(),
        terms=file.publisher.terms,
    )
