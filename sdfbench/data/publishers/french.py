"""Read the monthly returns in a file of Kenneth French's Data Library."""

import re
from collections.abc import Mapping
from pathlib import Path

from sdfbench.data.publishers.release import Release, refuse_where, select
from sdfbench.data.tables import read_table
from sdfbench.errors import InputError


def _size_value_names(sizes: int, values: int) -> list[str]:
    """List French's names of a sort on size and book-to-market, whose corners have words."""
    size_words, value_words = {1: "SMALL", sizes: "BIG"}, {1: "LoBM", values: "HiBM"}
    return [
        f"{size_words[size]} {value_words[value]}"
        if size in size_words and value in value_words
        else f"ME{size} BM{value}"
        for size in range(1, sizes + 1)
        for value in range(1, values + 1)
    ]


# Our names for the columns of each file, by French's.
FACTORS = {"Mkt-RF": "mkt_rf", "SMB": "smb", "HML": "hml", "RF": "rf"}
MOMENTUM = {"Mom": "mom"}
FIVE_FACTORS = {"RMW": "rmw", "CMA": "cma"}
SIX = dict(
    zip(
        _size_value_names(2, 3),
        (size + style for size in ("Small", "Big") for style in ("Growth", "Neutral", "Value")),
        strict=True,
    )
)
TWENTY_FIVE = dict(
    zip(
        _size_value_names(5, 5),
        (f"S{size}V{value}" for size in range(1, 6) for value in range(1, 6)),
        strict=True,
    )
)
INDUSTRIES = {
    name: name
    for name in (
        *("NoDur", "Durbl", "Manuf", "Enrgy", "HiTec"),
        *("Telcm", "Shops", "Hlth", "Utils", "Other"),
    )
}

_PORTFOLIO_TABLE = "Value Weighted Returns"


def read_french(path: Path, columns: Mapping[str, str]) -> Release:
    """Return `columns` of the monthly factors or value-weighted portfolios, in decimals."""
    portfolios = columns in (SIX, TWENTY_FIVE, INDUSTRIES)
    # The table of monthly factors has no title, and comes first.
    table = read_table(path, table=_PORTFOLIO_TABLE if portfolios else 1, frequency="monthly")
    percent = select(table, columns)
    if portfolios and table.frame.shape[1] != len(columns):
        # Files of other sorts use the same names for other portfolios.
        raise InputError(
            f"{table.source} has {table.frame.shape[1]} portfolios, not {len(columns)}. "
            "Give each of French's files the name under which he offers it."
        )
    if not (percent.abs() >= 1).any(axis=None):
        raise InputError(
            f"{table.source} has no return of 1 or more, so it is not in percent. "
            "Use the file as its publisher offers it."
        )
    refuse_where(percent < -100, table.source, "no return is below -100%")
    database = re.search(r"(\d{6}) CRSP", table.preamble)
    return Release(percent / 100, f"CRSP {database[1]}" if database else "", table.notes)
