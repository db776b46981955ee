"""Monthly factors and portfolios from Kenneth French's Data Library."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

from sdfbench.data.panel import Source
from sdfbench.data.publishers.published import (
    ANOMALIES,
    MONTHLY,
    QUARTERLY,
    AssetSet,
    PublishedFile,
    Publisher,
)
from sdfbench.data.publishers.release import Release, from_percent, select
from sdfbench.data.tables import DataTable, read_table
from sdfbench.errors import InputError, listed

PUBLISHER = Publisher(
    "french",
    "Kenneth R. French, Data Library",
    "Copyright Eugene F. Fama and Kenneth R. French. Cite the Data Library.",
    "https://mba.tuck.dartmouth.edu/pages/faculty/ken.french/ftp/{name}_CSV.zip",
)
_PORTFOLIO_TABLE = "Value Weighted Returns"
_FIRST_IN_NEW_FORMAT = "202501"
# Our letter and our word for each sort, by French's code.
_SORTS = {
    "BM": ("V", "book-to-market"),
    "PRIOR": ("M", "momentum"),
    "OP": ("P", "profitability"),
    "INV": ("I", "investment"),
}
LONG_SHORT = {
    "mom": "Winners minus losers",
    "rmw": "Robust minus weak profitability",
    "cma": "Conservative minus aggressive investment",
}


def read_french(path: Path, columns: Mapping[str, str], *, portfolios: bool) -> Release:
    """Return the monthly factors or value-weighted portfolios, in decimals.

    `columns` gives our name for each of French's.
    """
    # The table of monthly factors has no title, and comes first.
    table = _value_weighted(path) if portfolios else read_table(path, table=1, frequency="monthly")
    percent = select(table, columns)
    if portfolios and table.frame.shape[1] != len(columns):
        # Files of other sorts use the same names for other portfolios.
        raise InputError(
            f"{table.source} has {table.frame.shape[1]} portfolios, not {len(columns)}. "
            "Give each of French's files the name under which he offers it."
        )
    database = re.search(r"(\d{6}) (CRSP|Bloomberg)", table.preamble)
    edition = f"{database[2]} {database[1]}" if database else ""
    if portfolios and not table.title:
        edition = "taken as value-weighted"
    return Release(from_percent(percent, table.source), edition, table.notes)


def _value_weighted(path: Path) -> DataTable:
    """Find the table by its title, unless the file was cut down to a table with no text above."""
    try:
        return read_table(path, table=_PORTFOLIO_TABLE, frequency="monthly")
    except InputError:
        first = read_table(path, table=1, frequency="monthly")
        if first.title or first.preamble:
            raise
        return first


def mixed_formats(sources: Iterable[Source]) -> list[str]:
    """Warn if some of French's files come from CRSP's old format and others from its new one."""
    databases = {
        source.name: match[1]
        for source in sources
        if (match := re.match(r"CRSP (\d{6})", source.vintage))
    }
    old = [name for name, month in databases.items() if month < _FIRST_IN_NEW_FORMAT]
    if len(old) in (0, len(databases)):
        return []
    return [
        "French's files mix CRSP's old format and its new one of 2025, whose returns differ "
        f"slightly in most months. Download the older ones again ({listed(old)}), "
        "or run `sdfbench data fetch --refresh`."
    ]


def _factors(stem: str, columns: Mapping[str, str], factors: Mapping[str, str]) -> PublishedFile:
    read = partial(read_french, columns=columns, portfolios=False)
    return PublishedFile(
        publisher=PUBLISHER, name=f"{stem}_CSV.zip", stem=stem, read=read, factors=factors
    )


def _portfolios(stem: str, names: Iterable[str], portfolios: Mapping[str, str]) -> PublishedFile:
    """Describe a file whose columns have French's `names`, in the order of `portfolios`."""
    return PublishedFile(
        publisher=PUBLISHER,
        name=f"{stem}_CSV.zip",
        stem=stem,
        read=partial(
            read_french, columns=dict(zip(names, portfolios, strict=True)), portfolios=True
        ),
        datasets=(QUARTERLY, MONTHLY),
        portfolios=portfolios,
    )


def sorted_names(sizes: int, ranks: int, code: str) -> list[str]:
    """List French's names of a sort on size and on `code`, whose corners have words."""
    size_words, rank_words = {1: "SMALL", sizes: "BIG"}, {1: "Lo", ranks: "Hi"}
    return [
        f"{size_words[size]} {rank_words[rank]}{code}"
        if size in size_words and rank in rank_words
        else f"ME{size} {code}{rank}"
        for size in range(1, sizes + 1)
        for rank in range(1, ranks + 1)
    ]


def quintiles(stem: str, code: str) -> PublishedFile:
    """Describe a file of 25 portfolios, which we name like S1V5 if `code` is BM."""
    letter, sort = _SORTS[code]
    portfolios = {
        f"S{size}{letter}{rank}": f"size quintile {size}, {sort} quintile {rank}"
        for size in range(1, 6)
        for rank in range(1, 6)
    }
    return _portfolios(stem, sorted_names(5, 5, code), portfolios)


def _with_bill(file: PublishedFile, asset_set: str, start: str | None = None) -> PublishedFile:
    return replace(file, asset_sets=(AssetSet(asset_set, (*file.portfolios, "tbill"), start),))


THREE_FACTORS = replace(
    _factors(
        "F-F_Research_Data_Factors",
        {"Mkt-RF": "mkt_rf", "SMB": "smb", "HML": "hml", "RF": "rf"},
        {
            "mkt_rf": "Market return less the one-month bill return",
            "smb": "Small minus big of the three-factor model",
            "hml": "High minus low book-to-market",
        },
    ),
    datasets=(QUARTERLY, MONTHLY, ANOMALIES),
)
SIX = _portfolios(
    "6_Portfolios_2x3",
    sorted_names(2, 3, "BM"),
    {
        f"{size}{style}": f"{size.lower()} stocks of {level} book-to-market"
        for size in ("Small", "Big")
        for style, level in (("Growth", "low"), ("Neutral", "medium"), ("Value", "high"))
    },
)
_TEN = ("NoDur", "Durbl", "Manuf", "Enrgy", "HiTec", "Telcm", "Shops", "Hlth", "Utils", "Other")
INDUSTRIES = replace(
    _portfolios("10_Industry_Portfolios", _TEN, {name: f"industry {name}" for name in _TEN}),
    datasets=(QUARTERLY,),
    asset_sets=(AssetSet("six-industries-bill", (*SIX.portfolios, *_TEN, "tbill")),),
)
FILES = (
    THREE_FACTORS,
    SIX,
    INDUSTRIES,
    _with_bill(quintiles("25_Portfolios_5x5", "BM"), "twenty-five-bill"),
    _with_bill(quintiles("25_Portfolios_ME_Prior_12_2", "PRIOR"), "size-momentum"),
    _with_bill(quintiles("25_Portfolios_ME_OP_5x5", "OP"), "size-profitability", "1963-07"),
    _with_bill(quintiles("25_Portfolios_ME_INV_5x5", "INV"), "size-investment", "1963-07"),
    _factors("F-F_Momentum_Factor", {"Mom": "mom"}, {"mom": LONG_SHORT["mom"]}),
    _factors(
        "F-F_Research_Data_5_Factors_2x3",
        {"RMW": "rmw", "CMA": "cma"},
        {name: LONG_SHORT[name] for name in ("rmw", "cma")},
    ),
)
