"""Keep built datasets, each as a manifest and the CSV file that it names.

Every build writes its CSV under a new name and then replaces the manifest in one step. Whenever
a build stops, each manifest therefore names a complete CSV that was made with it.
"""

import re
import tomllib
import uuid
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import msgspec
import pandas as pd
import tomli_w

from sdfbench import storage
from sdfbench.data.full.absent import HOW_TO_BUILD, origin, with_suppliers
from sdfbench.data.full.recipes import RECIPES
from sdfbench.data.manifest import DataFile, Manifest, read_manifest
from sdfbench.data.panel import Panel
from sdfbench.errors import InputError, NotBuilt


def manifest_path(name: str) -> Path:
    return storage.home() / "datasets" / f"{name}.toml"


def load(name: str) -> Panel:
    """Load a built dataset, or say how to build it."""
    path = manifest_path(name)
    if not path.exists():
        recipe = next(recipe for recipe in RECIPES if recipe.name == name)
        # One file of each publisher is enough to say where to look.
        files = {file.publisher: file for file in reversed(recipe.lacks(()))}
        needs = "; ".join(origin(file) for file in reversed(files.values()))
        raise NotBuilt(f"Dataset {name!r} is not built yet. {HOW_TO_BUILD} It draws on {needs}.")
    try:
        return with_suppliers(read_manifest(path))
    except (InputError, OSError) as error:
        raise InputError(f"Dataset {name!r} must be built again. {HOW_TO_BUILD} {error}") from error


def stored_columns(name: str) -> set[str]:
    """Return the columns of a dataset, or none if it is not built."""
    return set(_stored_keys(name).get("columns", ()))


def new_data_file(name: str, *, excess: bool) -> DataFile:
    path = f"{name}.{uuid.uuid4().hex[:12]}.csv"
    return DataFile(path, units="decimal" if excess else "gross", factor_units="decimal")


def csv_text(frame: pd.DataFrame) -> str:
    """Write ten digits, and nothing for a missing value. `to_csv` is much slower at this."""
    header = frame.iloc[:0].to_csv(index_label="date", lineterminator="\n")
    numbers = ",%.10g" * frame.shape[1]
    rows = zip(frame.index.astype(str), frame.to_numpy().tolist(), strict=True)
    lines = (period + (numbers % tuple(row)).replace("nan", "") + "\n" for period, row in rows)
    return header + "".join(lines)


def toml_text(manifest: Manifest) -> str:
    keys = msgspec.to_builtins(manifest)
    return tomli_w.dumps({key: value for key, value in keys.items() if value is not None})


def save(datasets: Sequence[tuple[Manifest, pd.DataFrame]]) -> None:
    """Store datasets. None replaces its predecessor until all are written and read back."""
    drafts: list[tuple[Path, Path]] = []
    tables: dict[str, set[str]] = {}
    try:
        for manifest, frame in datasets:
            path = manifest_path(manifest.name)
            table = path.with_name(manifest.files[0].path)
            draft = table.with_suffix(".draft")
            drafts.append((draft, path))
            tables[manifest.name] = {table.name, *_tables_in_use(manifest.name)}
            storage.write_atomically(table, csv_text(frame))
            storage.write_atomically(draft, toml_text(manifest))
            read_manifest(draft)
        for draft, path in drafts:
            storage.replace(draft, path)
    except OSError as error:
        raise unwritable(error) from error
    finally:
        unused = [draft for draft, _ in drafts]
        for name, known in tables.items():
            unused += [manifest_path(name).with_name(t) for t in known - _tables_in_use(name)]
        for path in unused:
            with suppress(OSError):  # A file left behind does no harm.
                path.unlink()


def unwritable(error: OSError) -> InputError:
    return InputError(
        f"Cannot write under {storage.home()}: {error.strerror or error}. "
        "Make room there, or set SDFBENCH_HOME to a folder that you can write to."
    )


def _tables_in_use(name: str) -> set[str]:
    """Return the CSV files of earlier builds that the stored manifest names."""
    named = (file.get("path", "") for file in _stored_keys(name).get("files", ()))
    return {path for path in named if re.fullmatch(rf"{name}\.[0-9a-f]+\.csv", path)}


def _stored_keys(name: str) -> dict[str, Any]:
    try:
        return tomllib.loads(manifest_path(name).read_text("utf-8-sig"))
    except (FileNotFoundError, NotADirectoryError, ValueError):
        return {}  # Building again is how a missing or broken manifest is mended.
