"""Turn the data arguments that commands share into the data of a board."""

from dataclasses import replace

from sdfbench.engine.catalogue import Catalogue, DatasetSpec
from sdfbench.engine.settings import Selection

DEFAULT_DATASET = "us-quarterly"


def select(
    catalogue: Catalogue,
    dataset: DatasetSpec,
    assets: str | None = None,
    start: str | None = None,
    end: str | None = None,
    conditional: bool = False,
    scaling: str | None = None,
) -> Selection:
    panel = catalogue.dataset(dataset)
    if scaling is not None:
        panel = replace(panel, scaling=scaling)
    return Selection(panel, assets, start, end, conditional)
