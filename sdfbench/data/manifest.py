"""Read a dataset from its TOML manifest."""

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from msgspec import UNSET

from sdfbench.data.assembly import Piece, assemble
from sdfbench.data.balance import with_complete_assets
from sdfbench.data.extension import Changes, extend
from sdfbench.data.inputs import Reader, as_keys
from sdfbench.data.manifest_keys import SCHEMA, Manifest, read_keys, to_manifest
from sdfbench.data.names import built_with_later_data
from sdfbench.data.panel import Panel
from sdfbench.data.screening import series_of
from sdfbench.data.tables.keys import DataFile, beside
from sdfbench.data.tables.remarks import notes_of, warnings_of
from sdfbench.errors import InputError, listed
from sdfbench.options import Reading
from sdfbench.periods import Frequency

__all__ = ["SCHEMA", "DataFile", "Manifest", "extended_dataset", "read_manifest"]


def read_manifest(
    path: str | os.PathLike[str], datasets: Callable[[str], Panel] | None = None
) -> Panel:
    """Load the dataset that the manifest at `path` describes.

    `datasets` loads a dataset by its name, for a manifest that `extends` one.
    """
    return _read(Path(path), datasets, ())


def extended_dataset(path: str | os.PathLike[str]) -> str | None:
    """Return the named dataset that a valid manifest extends, perhaps through other manifests."""
    base = to_manifest(read_keys(Path(path))[0], Path(path).parent).extends
    if base is UNSET:
        return None
    manifest = base.lower().endswith(".toml")
    return extended_dataset(beside(Path(path).parent, base)) if manifest else base


def _read(path: Path, datasets: Callable[[str], Panel] | None, heirs: tuple[Path, ...]) -> Panel:
    keys, digest = read_keys(path)
    try:
        manifest = to_manifest(keys, path.parent)
        if manifest.extends is UNSET:
            panel = _load(manifest, path, set(keys))
        else:
            base = _base(manifest.extends, path, datasets, (*heirs, path.resolve()))
            panel = _extend(base, manifest, path, set(keys))
        panel = replace(
            panel,
            inputs={str(path): digest, **panel.inputs},
            warnings=tuple(map(as_keys, panel.warnings)),
        )
        return with_complete_assets(panel) if manifest.complete is True else panel
    except InputError as error:
        raise type(error)(f"In the manifest {path}: {as_keys(str(error))}") from error


def _base(
    name: str, path: Path, datasets: Callable[[str], Panel] | None, heirs: tuple[Path, ...]
) -> Panel:
    if name.lower().endswith(".toml"):
        other = beside(path.parent, name)
        if other.resolve() in heirs:
            raise InputError(f"`extends` leads back to {other}. Name another dataset.")
        return _read(other, datasets, heirs)
    if datasets is None:
        raise InputError("`extends` names a dataset, so load it with sdfbench.load_dataset.")
    return datasets(name)


def _pieces(
    manifest: Manifest, folder: Path, frequency: Frequency | None
) -> tuple[list[Piece], dict[str, list[str]]]:
    """Read the files, and spell out the asset sets that name one."""
    aggregate = None if manifest.aggregate is UNSET else manifest.aggregate
    reader = Reader(Reading(aggregate=aggregate), folder)
    pieces = []
    whole_files: dict[str, list[str]] = {}
    for file in manifest.files:
        table = reader.read(file, "dataset", frequency)
        frequency = frequency or table.frequency
        if any(file.path in members for members in manifest.assets.values()):
            series, remarks = series_of(table)
            table = replace(table, notes=(*table.notes, *remarks))
            whole_files.setdefault(file.path, []).extend(series)
        pieces.append(Piece.of(table))
    sets = {
        key: [column for member in members for column in whole_files.get(member, [member])]
        for key, members in manifest.assets.items()
    }
    if misplaced := [key for key in sets if key in ("start", "end", "scaling", "instruments")]:
        raise InputError(f"`{misplaced[0]}` stands under [assets]. Move it to the top.")
    return pieces, sets


def _extend(base: Panel, manifest: Manifest, path: Path, given: set[str]) -> Panel:
    if manifest.frequency not in (UNSET, base.frequency):
        raise InputError(f"{base.name} is {base.frequency}, and stays so. Drop `frequency`.")
    pieces, sets = _pieces(manifest, path.parent, base.frequency)
    changes = Changes(
        assets=sets,
        excess=None if manifest.excess is UNSET else manifest.excess,
        start=manifest.start,
        end=manifest.end,
        scaling=manifest.scaling,
        instruments=manifest.instruments if "instruments" in given else None,
        look_ahead=manifest.look_ahead if "look_ahead" in given else None,
    )
    panel = extend(replace(base, notes=(*base.notes, *manifest.notes)), pieces, changes)
    return replace(
        panel,
        name=manifest.name or path.stem,
        description=manifest.description or base.description,
        windows={**panel.windows, **manifest.windows},
        column_descriptions={**base.column_descriptions, **manifest.columns},
        sources=(*base.sources, *manifest.sources),
    )


def _load(manifest: Manifest, path: Path, given: set[str]) -> Panel:
    name, excess = manifest.name or path.stem, manifest.excess is True
    frequency = None if manifest.frequency is UNSET else manifest.frequency
    pieces, sets = _pieces(manifest, path.parent, frequency)
    assembly = assemble(name, pieces, sets, excess=excess, frequency=frequency)
    warnings = warnings_of(assembly.remarks)
    if "look_ahead" not in given and (later := built_with_later_data(assembly.frame.columns)[0]):
        warnings += (
            f"The published {listed(later)} is built with later data, but {path.name} does not "
            "mark it. List it in `look_ahead`, or set that to [] if it was estimated in real time.",
        )
    return Panel(
        name=name,
        description=manifest.description,
        frame=assembly.frame,
        asset_sets=assembly.asset_sets,
        start=manifest.start or assembly.start,
        end=manifest.end or assembly.end,
        windows=manifest.windows,
        scaling=None if manifest.scaling is None else assembly.column(manifest.scaling),
        instruments=tuple(map(assembly.column, manifest.instruments)),
        look_ahead=tuple(map(assembly.column, manifest.look_ahead)),
        excess=excess,
        notes=(*manifest.notes, *notes_of(assembly.remarks)),
        warnings=warnings,
        column_descriptions={
            assembly.respelled.get(column, column): text
            for column, text in manifest.columns.items()
        },
        sources=manifest.sources,
        inputs=assembly.inputs,
    )
