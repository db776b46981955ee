"""How a publisher's module describes its files."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import quote

from sdfbench.data.publishers.release import Release

QUARTERLY, MONTHLY = "us-quarterly-full", "us-monthly-full"
ANOMALIES, ASSET_CLASSES = "us-anomalies", "asset-classes"
STOCKS_AND_BONDS = "stocks-and-bonds"
US_DATASETS = (QUARTERLY, MONTHLY, ANOMALIES, ASSET_CLASSES)

_EXTENSION = r"(_csv|_txt)?((\.csv|\.txt|\.xlsx?)(\.zip)?|\.zip)"


@dataclass(frozen=True)
class Publisher:
    """Who offers some files, and where.

    Attributes:
        key: Names the publisher's folder and address.
        address: Empty if there is none. `{name}` stands for a file's stem, and `{year}` for the
            year of the latest release.
    """

    key: str
    credit: str
    terms: str
    address: str


@dataclass(frozen=True)
class AssetSet:
    """A set of test assets, with the months of its default window if it has one of its own."""

    name: str
    columns: tuple[str, ...]
    start: str | None = None
    end: str | None = None


@dataclass(frozen=True, kw_only=True, eq=False)
class PublishedFile:
    """One input of the full datasets.

    `portfolios` and `factors` are monthly nominal returns in decimals, which every dataset that
    takes the file compounds and deflates as it needs. These two and `series` describe each
    column by its name.

    Attributes:
        name: The name under which a download is saved. The tables of one archive share it.
        stem: The publisher's own word for it, which stands for `{name}` in an address.
        patterns: What the name of a copy may be before its extension, the best first. By default
            it is the stem.
        datasets: The datasets that take the file.
        portfolios: French's are total returns, and the others' are excess returns.
        factors: Long-short returns.
        series: Other columns. A dataset of real returns makes these by its own arithmetic.
    """

    publisher: Publisher
    name: str
    stem: str
    read: Callable[[Path], Release]
    patterns: tuple[str, ...] = ()
    datasets: tuple[str, ...] = US_DATASETS
    portfolios: Mapping[str, str] = field(default_factory=dict)
    factors: Mapping[str, str] = field(default_factory=dict)
    series: Mapping[str, str] = field(default_factory=dict)
    asset_sets: tuple[AssetSet, ...] = ()

    @property
    def gives(self) -> tuple[str, ...]:
        return (*self.portfolios, *self.factors, *self.series)

    def copies(self, paths: list[Path]) -> list[Path]:
        """Return those of `paths` that match the best pattern that any of them matches."""
        for pattern in self.patterns or (re.escape(self.stem),):
            name = re.compile(pattern + _EXTENSION, re.IGNORECASE)
            if matches := [path for path in paths if name.fullmatch(path.name)]:
                return matches
        return []

    def address(self, template: str) -> str:
        return template.replace("{name}", quote(self.stem))

    def place_in(self, folder: Path) -> Path:
        return folder / self.publisher.key / self.name
