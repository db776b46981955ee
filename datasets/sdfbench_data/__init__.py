"""The standard datasets. The project's licence does not cover the data: see each manifest."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd

from sdfbench import Dataset, Panel, hookimpl
from sdfbench.datasets import full_datasets, read_manifest, with_suppliers
from sdfbench.tracks import Track, read_tracks

_EMBEDDED = {
    "us-quarterly": "US stock portfolios, factors and consumption, by quarter",
    "us-monthly": "US stock portfolios, factors and return predictors, by month",
}


def _load(name: str) -> Panel:
    manifest = Path(__file__).with_name(f"{name}.toml")
    panel = with_suppliers(read_manifest(manifest))
    if not (path := manifest.with_suffix(".later.csv")).exists():
        return panel
    later = pd.read_csv(path, index_col="date", dtype=str).astype(float)
    later.index = pd.PeriodIndex(later.index, freq=panel.periods.freq)
    return replace(panel, later=later)


@hookimpl
def sdfbench_datasets() -> list[Dataset]:
    embedded = [
        Dataset(name, description, partial(_load, name)) for name, description in _EMBEDDED.items()
    ]
    return embedded + full_datasets()


@hookimpl
def sdfbench_tracks() -> list[Track]:
    return read_tracks(Path(__file__).with_name("tracks.toml"))
