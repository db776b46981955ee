"""The hooks through which plugins add to sdfbench."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import pluggy

from sdfbench.plugin_source import PROJECT

if TYPE_CHECKING:
    from sdfbench.data.dataset import Dataset
    from sdfbench.model.contract import Model
    from sdfbench.replication import Replication
    from sdfbench.simulation.economy import Economy
    from sdfbench.tracks import Track


hookspec = pluggy.HookspecMarker(PROJECT)
hookimpl = pluggy.HookimplMarker(PROJECT)


@hookspec
def sdfbench_models() -> Iterable[Model | type[Model]]:
    """Return models, as classes or instances."""
    return ()


@hookspec
def sdfbench_datasets() -> Iterable[Dataset]:
    """Return datasets."""
    return ()


@hookspec
def sdfbench_economies() -> Iterable[Economy | type[Economy]]:
    """Return economies whose true SDF is known, as classes or instances."""
    return ()


@hookspec
def sdfbench_replications() -> Iterable[Replication | type[Replication]]:
    """Return replications of papers, as classes or instances."""
    return ()


@hookspec
def sdfbench_tracks() -> Iterable[Track]:
    """Return tracks for `sdfbench benchmark`."""
    return ()
