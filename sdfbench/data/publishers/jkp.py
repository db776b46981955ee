"""The thirteen themes into which Jensen, Kelly and Pedersen group 153 factors."""

from pathlib import Path

from sdfbench.data.publishers.published import ANOMALIES, AssetSet, PublishedFile, Publisher
from sdfbench.data.publishers.release import AS_OFFERED, Release, in_decimals, select, text_columns
from sdfbench.data.tables import read_frame
from sdfbench.errors import InputError

_THEMES = (
    *("accruals", "debt_issuance", "investment", "low_leverage", "low_risk", "momentum"),
    *("profit_growth", "profitability", "quality", "seasonality", "short_term_reversal"),
    *("size", "value"),
)
_VERSION = {"location": "usa", "freq": "monthly", "weighting": "vw_cap"}


def read_themes(path: Path) -> Release:
    """Return a column for each theme, from a file that has a row for each theme and month."""
    rows = text_columns(path, ["date", "name", "ret", *_VERSION])
    for column, value in _VERSION.items():
        if (rows[column] != value).any():
            raise InputError(f"{path.name} has rows whose {column} is not {value}. {AS_OFFERED}")
    if (repeated := rows.duplicated(["date", "name"])).any():
        date, name = rows.loc[repeated, ["date", "name"]].iloc[0]
        raise InputError(f"{path.name} has {name} twice on {date}. {AS_OFFERED}")
    wide = rows.set_index(["date", "name"])["ret"].unstack().reset_index()
    table = read_frame(wide, path.name, frequency="monthly")
    returns = select(table, {name: name for name in _THEMES})
    return Release(in_decimals(returns, table.source), notes=table.notes)


PUBLISHER = Publisher(
    "jkp",
    "Theis Ingerslev Jensen, Bryan Kelly and Lasse Heje Pedersen, Global Factor Data",
    "Non-commercial use only (CC BY-NC 4.0). Cite Jensen, Kelly and Pedersen (2023).",
    "https://jkpfactors-data.s3.amazonaws.com/public/{name}.zip",
)
_STEM = "[usa]_[all_themes]_[monthly]_[vw_cap]"
FILES = (
    PublishedFile(
        publisher=PUBLISHER,
        name=f"{_STEM}.zip",
        stem=_STEM,
        read=read_themes,
        datasets=(ANOMALIES,),
        portfolios={name: f"the theme {name.replace('_', ' ')}, long-short" for name in _THEMES},
        asset_sets=(AssetSet("themes", _THEMES, "1967-01", "2023-12"),),
    ),
)
