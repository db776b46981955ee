"""What a build made, and from what."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from sdfbench.data.panel import Source


@dataclass(frozen=True, kw_only=True)
class BuildReport:
    """The outcome of `build_datasets` or `fetch_datasets`.

    Attributes:
        datasets: The path of each manifest, by the name of its dataset.
        sources: The files that were read, with their vintages and hashes.
        notes: What the user should know: missing files, the columns left out, shortened windows.
    """

    datasets: Mapping[str, Path]
    sources: tuple[Source, ...]
    notes: tuple[str, ...]

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each source file."""
        rows = [(s.name, s.publisher, s.vintage, s.sha256) for s in self.sources]
        return pd.DataFrame(rows, columns=["file", "publisher", "vintage", "sha256"])

    def __repr__(self) -> str:
        built = [f"Built {name}: {path}" for name, path in self.datasets.items()]
        read = [f"Read {source.name} ({source.vintage})" for source in self.sources]
        return "\n".join([*built, *read, *self.notes])
