"""The fifty anomaly portfolios of Kozak, Nagel and Santosh."""

from pathlib import Path

from sdfbench.data.publishers.published import ANOMALIES, AssetSet, PublishedFile, Publisher
from sdfbench.data.publishers.release import Release, in_decimals, select
from sdfbench.data.tables import read_table

# The file's other two columns, rme and re_ew, are market returns.
_SIGNALS = """
    size value prof valprof fscore debtiss repurch nissa accruals growth aturnover gmargins divp
    ep cfp noa inv invcap igrowth sgrowth lev roaa roea sp gltnoa mom indmom valmom valmomprof
    shortint mom12 momrev lrrev valuem nissm sue roe rome roa strev ivol betaarb season indrrev
    indrrevlv indmomrev ciss price age shvol
"""
_PORTFOLIOS = {f"r_{name}": f"the anomaly {name}, long-short" for name in _SIGNALS.split()}


def read_anomalies(path: Path) -> Release:
    table = read_table(path, frequency="monthly")
    returns = select(table, {name: name for name in _PORTFOLIOS})
    return Release(in_decimals(returns, table.source), notes=table.notes)


FILES = (
    PublishedFile(
        publisher=Publisher(
            "kozak",
            "Serhiy Kozak",
            "Cite Kozak, Nagel and Santosh (2020).",
            "https://raw.githubusercontent.com/serhiykozak/SCS/"
            "f0959e98c0b4022e24dcede00f48f40789d7ab27/Data/Instruments/{name}.csv",
        ),
        name="managed_portfolios_anom_50.csv",
        stem="managed_portfolios_anom_50",
        read=read_anomalies,
        datasets=(ANOMALIES,),
        portfolios=_PORTFOLIOS,
        asset_sets=(AssetSet("anomalies", tuple(_PORTFOLIOS), "1973-11", "2017-12"),),
    ),
)
