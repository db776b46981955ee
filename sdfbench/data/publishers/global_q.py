"""The q-factors of Hou, Xue and Zhang, with the expected growth of Hou, Mo, Xue and Zhang."""

from pathlib import Path

from sdfbench.data.publishers.published import (
    STOCKS_AND_BONDS,
    US_DATASETS,
    PublishedFile,
    Publisher,
)
from sdfbench.data.publishers.release import Release, from_percent, select
from sdfbench.data.tables import read_table


def read_q_factors(path: Path) -> Release:
    table = read_table(path, frequency="monthly")
    percent = select(table, {"R_ME": "q_me", "R_IA": "q_ia", "R_ROE": "q_roe", "R_EG": "q_eg"})
    return Release(from_percent(percent, table.source), notes=table.notes)


FILES = (
    PublishedFile(
        publisher=Publisher(
            "global-q",
            "Kewei Hou, Chen Xue and Lu Zhang, global-q.org",
            "Cite Hou, Xue and Zhang (2015), and Hou, Mo, Xue and Zhang (2021).",
            "https://global-q.org/uploads/1/2/2/6/122679606/q5_factors_monthly_{year}.csv",
        ),
        name="q5_factors_monthly.csv",
        stem="q5_factors_monthly",
        patterns=(r"q5_factors_monthly(_\d{4}[a-z]?)?",),
        read=read_q_factors,
        datasets=(*US_DATASETS, STOCKS_AND_BONDS),
        factors={
            "q_me": "Size factor of the q-factor model",
            "q_ia": "Investment factor of the q-factor model",
            "q_roe": "Return-on-equity factor of the q-factor model",
            "q_eg": "Expected-growth factor of the q5 model",
        },
    ),
)
