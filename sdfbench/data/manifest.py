"""Read a dataset from its TOML manifest."""

import tomllib
from pathlib import Path
from typing import Literal

import msgspec
import pandas as pd

from sdfbench.data.panel import Panel, Source
from sdfbench.data.periods import Frequency
from sdfbench.errors import InputError

SCHEMA = 1


class DataFile(msgspec.Struct, forbid_unknown_fields=True):
    """One table of a dataset; `units` speaks of the test assets in it."""

    path: str
    units: Literal["gross"] = "gross"


class Manifest(msgspec.Struct, forbid_unknown_fields=True, kw_only=True):
    """The keys of a manifest. `Panel` says what they mean."""

    schema: int = SCHEMA
    name: str
    description: str = ""
    frequency: Frequency
    start: str | None = None
    end: str | None = None
    scaling: str | None = None
    instruments: tuple[str, ...] = ()
    look_ahead: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    files: tuple[DataFile, ...]
    assets: dict[str, tuple[str, ...]]
    columns: dict[str, str] = {}
    sources: tuple[Source, ...] = ()


def read_manifest(path: Path) -> Panel:
    """Load the dataset that the manifest at `path` describes."""
    try:
        manifest = msgspec.convert(tomllib.loads(path.read_text("utf-8-sig")), Manifest)
    except (OSError, ValueError, msgspec.ValidationError) as error:
        raise InputError(f"Cannot read the manifest {path}: {error}") from error
    frame = pd.concat(
        [pd.read_csv(path.parent / file.path, index_col="date") for file in manifest.files], axis=1
    )
    frame.index = pd.PeriodIndex(frame.index, freq=manifest.frequency[0].upper())
    return Panel(
        name=manifest.name,
        description=manifest.description,
        frame=frame,
        asset_sets=manifest.assets,
        start=manifest.start,
        end=manifest.end,
        scaling=manifest.scaling,
        instruments=manifest.instruments,
        look_ahead=manifest.look_ahead,
        notes=manifest.notes,
        column_descriptions=manifest.columns,
        sources=manifest.sources,
    )
