"""Write the manifest of a full dataset, with windows that fit the files at hand."""

import numpy as np
import pandas as pd

from sdfbench.data.full import store
from sdfbench.data.full.recipes import Recipe
from sdfbench.data.manifest import Manifest
from sdfbench.data.panel import Source
from sdfbench.data.publishers import french
from sdfbench.data.publishers.published import AssetSet
from sdfbench.errors import InputError, listed

Window = tuple[str, str]


def describe(
    recipe: Recipe, frame: pd.DataFrame, sources: tuple[Source, ...]
) -> tuple[Manifest, list[str]]:
    """Return the manifest of `frame`, and the ways in which it falls short of the recipe."""
    held = [assets for assets in recipe.asset_sets if set(assets.columns) <= set(frame)]
    left_out = [
        f"The asset set {assets.name} is left out, for want of its file."
        for assets in recipe.asset_sets
        if assets not in held
    ]
    wanted = (recipe.start or held[0].start, recipe.end or held[0].end)
    default = _default_window(recipe, frame, held[0], *wanted)
    shortfalls = _shortened("The default window", default, *wanted)
    windows = {}
    for assets in held[1:]:
        if assets.start or assets.end:
            start, end = _own_window(assets, frame, default)
            covered = frame.loc[start:end, list(assets.columns)].dropna().index
            if not covered.empty:
                windows[assets.name] = found = (str(covered[0]), str(covered[-1]))
                shortfalls += _shortened(f"The default window of {assets.name}", found, start, end)
    restricted = dict.fromkeys(s.publisher for s in sources if "Non-commercial" in s.terms)
    terms = [f"For non-commercial use only: the data of {name}." for name in restricted]
    descriptions = recipe.columns
    manifest = Manifest(
        name=recipe.name,
        description=recipe.description,
        frequency=recipe.frequency,
        excess=recipe.excess,
        start=default[0],
        end=default[1],
        scaling=recipe.scaling,
        instruments=recipe.instruments,
        look_ahead=tuple(name for name in recipe.look_ahead if name in frame),
        notes=(*recipe.notes, *terms, *shortfalls, *french.mixed_formats(sources)),
        files=(store.new_data_file(recipe.name, excess=recipe.excess),),
        assets={assets.name: assets.columns for assets in held},
        windows=windows,
        columns={name: descriptions[name] for name in frame.columns},
        sources=sources,
    )
    return manifest, [*terms, *left_out, *shortfalls, *_gaps(frame, held, windows, default)]


def _own_window(assets: AssetSet, frame: pd.DataFrame, default: Window) -> Window:
    """Return a set's own window in the frame's periods; an open end is the dataset's."""
    frequency = pd.PeriodIndex(frame.index).freqstr
    return (
        str(pd.Period(assets.start).asfreq(frequency)) if assets.start else default[0],
        str(pd.Period(assets.end).asfreq(frequency)) if assets.end else default[1],
    )


def _shortened(subject: str, found: Window, start: str | None, end: str | None) -> list[str]:
    if found == (start, end):
        return []
    return [
        f"{subject} is {found[0]} to {found[1]}, because the files do not cover all of "
        f"{start} to {end}."
    ]


def _default_window(
    recipe: Recipe, frame: pd.DataFrame, assets: AssetSet, start: str | None, end: str | None
) -> Window:
    """Return as much of the wanted window as the default assets and core columns cover."""
    core = frame[[*assets.columns, *recipe.core]]
    lagged = [name for name in (recipe.scaling, *recipe.instruments) if name]
    lags_known = core[lagged].shift().notna().all(axis=1)
    covered = core[lags_known].loc[start:end].dropna().index
    if covered.empty:
        raise InputError(
            f"The files have no period from {start} to {end} in common, so "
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


def _gaps(
    frame: pd.DataFrame, held: list[AssetSet], windows: dict[str, Window], default: Window
) -> list[str]:
    """Name the columns that, once begun, miss a period of a window in which they are used."""
    others = frame.columns.difference([name for s in held for name in s.columns], sort=False)
    first_gaps: dict[str, str] = {}
    for assets in held:
        start, end = windows.get(assets.name, default)
        window = frame.loc[start:end, [*assets.columns, *others]]
        lacking = np.isnan(window.to_numpy(dtype=np.float64))
        missed = lacking & (np.logical_or.accumulate(~lacking) | lacking.all(axis=0))
        for column in np.flatnonzero(missed.any(axis=0)).tolist():
            period = window.index[missed[:, column].argmax()]
            first_gaps.setdefault(window.columns[column], str(period))
    return [
        f"There is no value of {listed(n for n, gap in first_gaps.items() if gap == period)} "
        f"for {period}, which is in a default window."
        for period in dict.fromkeys(first_gaps.values())
    ]
