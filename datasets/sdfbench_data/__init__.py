"""The standard datasets. The project's licence does not cover the data: see each manifest."""

from functools import partial
from pathlib import Path

from sdfbench.data.dataset import Dataset
from sdfbench.data.full import store
from sdfbench.data.full.recipes import RECIPES
from sdfbench.data.manifest import read_manifest
from sdfbench.hookspecs import hookimpl

_EMBEDDED = {
    "us-quarterly": "US stock portfolios, factors and consumption, by quarter",
    "us-monthly": "US stock portfolios, factors and return predictors, by month",
}


@hookimpl
def sdfbench_datasets() -> list[Dataset]:
    folder = Path(__file__).parent
    embedded = [
        Dataset(name, description, partial(read_manifest, folder / f"{name}.toml"))
        for name, description in _EMBEDDED.items()
    ]
    full = [Dataset(r.name, r.description, partial(store.load, r.name)) for r in RECIPES]
    return embedded + full
