"""The publishers' files that the full datasets need, and how to find them in a folder."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from sdfbench.data.publishers import bea, fred, french, goyal, lettau
from sdfbench.data.publishers.release import Release
from sdfbench.errors import InputError, listed


@dataclass(frozen=True)
class Publisher:
    """`key` names the publisher's folder and address; `{name}` in `address` is a file's stem."""

    key: str
    credit: str
    terms: str
    address: str


@dataclass(frozen=True, kw_only=True)
class PublishedFile:
    """One input of the full datasets.

    Attributes:
        name: The name under which the publisher offers it.
        stem: The publisher's own word for it, which stands for `{name}` in an address.
        pattern: What the name of a copy may be, before its extension; by default the stem.
        gives: For an optional file, the columns that only it gives. Empty for a required one.
    """

    publisher: Publisher
    name: str
    stem: str
    read: Callable[[Path], Release]
    pattern: str = ""
    gives: tuple[str, ...] = ()

    def matches(self, path: Path) -> bool:
        stem = self.pattern or re.escape(self.stem)
        extension = r"((\.csv|\.txt|\.xlsx?)(\.zip)?|\.zip)"
        return bool(re.fullmatch(f"{stem}(_csv|_txt)?{extension}", path.name, re.IGNORECASE))

    def place_in(self, folder: Path) -> Path:
        return folder / self.publisher.key / self.name


FRENCH = Publisher(
    "french",
    "Kenneth R. French, Data Library",
    "Copyright Eugene F. Fama and Kenneth R. French. Cite the Data Library.",
    "https://mba.tuck.dartmouth.edu/pages/faculty/ken.french/ftp/{name}_CSV.zip",
)
BEA = Publisher(
    "bea",
    "US Bureau of Economic Analysis, National Income and Product Accounts",
    "In the public domain.",
    "https://apps.bea.gov/national/Release/XLS/Survey/Section2All_xls.xlsx",
)
GOYAL = Publisher(
    "goyal",
    "Amit Goyal, the updated data of Welch and Goyal (2008)",
    "Cite Welch and Goyal (2008). Some series are the copyright of S&P, Moody's or Ibbotson.",
    "https://docs.google.com/spreadsheets/d/1qwpl2R_DNujpU5YUkk8lacP1tTeMb9iJ/export?format=xlsx",
)
FRED = Publisher(
    "fred",
    "Board of Governors of the Federal Reserve System, via FRED",
    "In the public domain. Cite the Board and FRED.",
    "https://fred.stlouisfed.org/graph/fredgraph.csv?id={name}",
)
LETTAU = Publisher("lettau", "Martin Lettau", "Cite Lettau and Ludvigson (2001).", "")
PUBLISHERS = (FRENCH, BEA, GOYAL, FRED, LETTAU)


def _french(stem: str, columns: dict[str, str], *, optional: bool) -> PublishedFile:
    return PublishedFile(
        publisher=FRENCH,
        name=f"{stem}_CSV.zip",
        stem=stem,
        read=partial(french.read_french, columns=columns),
        gives=tuple(columns.values()) if optional else (),
    )


FACTORS = _french("F-F_Research_Data_Factors", french.FACTORS, optional=False)
SIX = _french("6_Portfolios_2x3", french.SIX, optional=False)
TWENTY_FIVE = _french("25_Portfolios_5x5", french.TWENTY_FIVE, optional=True)
INDUSTRIES = _french("10_Industry_Portfolios", french.INDUSTRIES, optional=True)
MOMENTUM = _french("F-F_Momentum_Factor", french.MOMENTUM, optional=True)
FIVE_FACTORS = _french("F-F_Research_Data_5_Factors_2x3", french.FIVE_FACTORS, optional=True)
ACCOUNTS = PublishedFile(
    publisher=BEA, name="Section2All_xls.xlsx", stem="Section2All_xls", read=bea.read_bea
)
PREDICTORS = PublishedFile(
    publisher=GOYAL,
    name="PredictorData.xlsx",
    stem="PredictorData",
    pattern=r"PredictorData\d*",
    read=goyal.read_goyal,
)
PRODUCTION = PublishedFile(
    publisher=FRED,
    name="INDPRO.csv",
    stem="INDPRO",
    read=partial(fred.read_fred, series="INDPRO", frequency="monthly"),
    gives=("stockholder_growth",),
)
YIELDS = tuple(
    PublishedFile(
        publisher=FRED,
        name=f"GS{years}.csv",
        stem=f"GS{years}",
        read=partial(fred.read_yield, series=f"GS{years}"),
        gives=(f"yield_{years}y",),
    )
    for years in (1, 3, 5, 10, 20)
)
CAY = PublishedFile(
    publisher=LETTAU,
    name="cay_current.csv",
    stem="cay_current",
    read=lettau.read_lettau,
    gives=("cay_lettau",),
)
FILES = (
    *(FACTORS, SIX, TWENTY_FIVE, INDUSTRIES, MOMENTUM, FIVE_FACTORS),
    *(ACCOUNTS, PREDICTORS, PRODUCTION, *YIELDS, CAY),
)


def files_in(folder: Path) -> list[Path]:
    """List the files in `folder` and one folder down, leaving out hidden folders."""
    paths = sorted([*folder.glob("*"), *folder.glob("[!.]*/*")])
    return [path for path in paths if path.is_file()]


def find(file: PublishedFile, paths: list[Path]) -> Path | None:
    """Pick the copy of `file` among `paths`; one in the publisher's folder comes first."""
    matches = [path for path in paths if file.matches(path)]
    preferred = [path for path in matches if path.parent.name.lower() == file.publisher.key]
    matches = preferred or matches
    if len(matches) > 1:
        raise InputError(
            f"Several files could be {file.name}: {listed(map(str, matches))}. Remove all but "
            f"one, or leave only the one to use in a folder named {file.publisher.key}."
        )
    return matches[0] if matches else None
