"""Build the full datasets from files on disk."""

import hashlib
import os
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from sdfbench.data.full import store
from sdfbench.data.full.addresses import DEFAULTS
from sdfbench.data.full.files import FILES, PublishedFile, files_in, find
from sdfbench.data.full.recipes import RECIPES, Recipe
from sdfbench.data.full.report import BuildReport
from sdfbench.data.manifest import Manifest
from sdfbench.data.panel import Source
from sdfbench.data.publishers.release import Release
from sdfbench.errors import InputError, listed

_INSTRUMENTS = ("rrel", "spex")
_MOST_COLUMNS_NAMED = 4


def build_datasets(folder: str | os.PathLike[str]) -> BuildReport:
    """Build `us-quarterly-full` and `us-monthly-full` from the publishers' files in `folder`.

    Files are found by their published names, in any letter case, zipped or not, in `folder` or
    one folder down. The datasets are stored under `SDFBENCH_HOME`. If the build fails, the
    datasets that were there stay as they were.

    Raises:
        InputError: A required file is missing, or a file is ambiguous or unreadable.
    """
    folder = Path(folder).expanduser()
    try:
        if not folder.is_dir():
            raise InputError(f"{folder} is not a folder. Name the folder of the publishers' files.")
        present = files_in(folder)
    except OSError as error:
        raise InputError(f"Cannot look in {folder}: {error}. Check its permissions.") from error
    paths = {file: path for file in FILES if (path := find(file, present))}
    missing = [file for file in FILES if file not in paths and not file.gives]
    if missing:
        steps = [by_hand(file, folder, DEFAULTS) for file in missing]
        raise InputError("\n  ".join([f"Required files are missing from {folder}.", *steps]))
    return build_from(paths, folder, DEFAULTS)


def build_from(
    paths: Mapping[PublishedFile, Path], folder: Path, addresses: Mapping[str, str]
) -> BuildReport:
    """Build from `paths`, which holds every required file; others belong in `folder`."""
    releases = {
        file: _read(file, paths[file], folder, addresses) for file in FILES if file in paths
    }
    sources = {file: _source(file, paths[file], release) for file, release in releases.items()}
    notes = [
        f"{file.name} is missing, so {_columns_of(file)} left out. "
        + by_hand(file, folder, addresses)
        for file in FILES
        if file not in paths
    ]
    notes += [note for release in releases.values() for note in release.notes]
    datasets = []
    for recipe in RECIPES:
        inputs = [file for file in recipe.inputs if file in releases]
        frame = recipe.make_frame({file: releases[file] for file in inputs})
        manifest, shortfalls = _describe(recipe, frame, tuple(sources[file] for file in inputs))
        datasets.append((manifest, frame))
        notes += [f"{recipe.name}: {shortfall}" for shortfall in shortfalls]
    store.save(datasets)
    return BuildReport(
        datasets={recipe.name: store.manifest_path(recipe.name) for recipe in RECIPES},
        sources=tuple(sources.values()),
        notes=tuple(notes),
    )


def by_hand(file: PublishedFile, folder: Path, addresses: Mapping[str, str]) -> str:
    """Say where to get a file and where to put it."""
    address = addresses[file.publisher.key].replace("{name}", file.stem)
    origin = address or f"{file.publisher.credit}'s web page"
    return f"Download it from {origin} and save it as {file.place_in(folder)}"


def _columns_of(file: PublishedFile) -> str:
    """Name the columns of an optional file, as the subject and verb of a sentence."""
    if len(file.gives) > _MOST_COLUMNS_NAMED:
        return f"the {len(file.gives)} columns {file.gives[0]} to {file.gives[-1]} are"
    return f"{' and '.join(file.gives)} {'is' if len(file.gives) == 1 else 'are'}"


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


def _describe(
    recipe: Recipe, frame: pd.DataFrame, sources: tuple[Source, ...]
) -> tuple[Manifest, list[str]]:
    """Return the manifest of `frame`, and the ways in which it falls short of the recipe."""
    start, end = _window(recipe, frame)
    assets = {name: held for name, held in recipe.assets.items() if set(held) <= set(frame)}
    shortfalls = [
        f"The asset set {name} is left out, for want of its file."
        for name in recipe.assets
        if name not in assets
    ]
    if (start, end) != (recipe.start, recipe.end):
        shortfalls.append(
            f"The default window is {start} to {end}, because the files do not cover all of "
            f"{recipe.start} to {recipe.end}."
        )
    manifest = Manifest(
        name=recipe.name,
        description=recipe.description,
        frequency=recipe.frequency,
        start=start,
        end=end,
        scaling=recipe.scaling,
        instruments=_INSTRUMENTS,
        look_ahead=tuple(name for name in recipe.look_ahead if name in frame),
        notes=(*recipe.notes, *shortfalls),
        files=(store.new_data_file(recipe.name),),
        assets=assets,
        columns={name: recipe.columns[name] for name in frame.columns},
        sources=sources,
    )
    return manifest, [*shortfalls, *_gaps(frame.loc[start:end])]


def _window(recipe: Recipe, frame: pd.DataFrame) -> tuple[str, str]:
    """Return as much of the recipe's window as the default assets and core columns cover."""
    default_assets = next(iter(recipe.assets.values()))
    core = frame[[*default_assets, *recipe.core]]
    lags_known = core[[recipe.scaling, *_INSTRUMENTS]].shift().notna().all(axis=1)
    covered = core[lags_known].loc[recipe.start : recipe.end].dropna().index
    if covered.empty:
        raise InputError(
            f"The files have no period from {recipe.start} to {recipe.end} in common, so "
            f"{recipe.name} cannot be built. Download whole files, not extracts."
        )
    holes = core.loc[covered[0] : covered[-1]].isna()
    if holes.any(axis=None):
        row = int(holes.any(axis=1).argmax())
        lacking = listed(holes.columns[holes.iloc[row].to_numpy()])
        raise InputError(
            f"{recipe.name} would lack {lacking} in {holes.index[row]}, "
            "inside its window. One of the files has a gap there: download it again."
        )
    return str(covered[0]), str(covered[-1])


def _gaps(window: pd.DataFrame) -> list[str]:
    """Name the columns that, once begun, miss a period of the window."""
    missed = window.isna() & (window.notna().cummax() | window.isna().all())
    by_period: dict[str, list[str]] = {}
    for name in missed.columns[missed.any()]:
        by_period.setdefault(str(missed[name].idxmax()), []).append(name)
    return [
        f"There is no value of {listed(names)} for {period}, which is in the default window."
        for period, names in by_period.items()
    ]
