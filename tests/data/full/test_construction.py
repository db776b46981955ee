"""Each column of the full datasets, against arithmetic on the invented files' own numbers."""

from math import exp, log, prod, sqrt

import numpy as np
import pytest

from sdfbench.data.full import build_datasets
from sdfbench.data.manifest import read_manifest
from tests.data.full.invented import (
    BEA,
    CAY,
    FRENCH,
    GOYAL,
    INDPRO,
    LETTAU,
    YIELDS,
    write_published,
)

NOW, BEFORE = "1993Q2", "1993Q1"
MONTHS, MONTHS_BEFORE = slice("1993-04", "1993-06"), slice("1993-01", "1993-03")
FACTORS = FRENCH["F-F_Research_Data_Factors"]
ACCOUNTS = {code: series for sheet in BEA.values() for code, series in sheet.items()}


@pytest.fixture(scope="module")
def panels(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SDFBENCH_HOME", str(tmp_path_factory.mktemp("built")))
        report = build_datasets(write_published(tmp_path_factory.mktemp("files")))
    return [read_manifest(path) for path in report.datasets.values()]


def cost(prices_of, quantities_of):
    return sum(
        sign
        * ACCOUNTS[f"{code}RG"][prices_of]
        * ACCOUNTS[f"{code}RC"][quantities_of]
        / ACCOUNTS[f"{code}RG"][quantities_of]
        for code, sign in (("DNDG", 1), ("DSER", 1), ("DCLO", -1))
    )


def compounded(percent):
    return prod(1 + value / 100 for value in percent[MONTHS])


def test_quarterly_columns(panels):
    # The code chains prices; this chains quantities, which Fisher's index makes the same.
    volume = sqrt(
        cost(BEFORE, NOW) / cost(BEFORE, BEFORE) * cost(NOW, NOW) / cost(NOW, BEFORE),
    )
    inflation = cost(NOW, NOW) / cost(BEFORE, BEFORE) / volume
    six = FRENCH["6_Portfolios_2x3"]
    sg, sn, sv, bg, bn, bv = (compounded(six[name]) / inflation for name in six)
    market = compounded(FACTORS["Mkt-RF"] + FACTORS["RF"])
    bill = 1 + GOYAL["tbl"][MONTHS_BEFORE].mean() / 4
    services = ACCOUNTS["DSERRC"] / ACCOUNTS["DSERRG"]
    five = FRENCH["F-F_Research_Data_5_Factors_2x3"]
    expected = {
        "SmallGrowth": sg,
        "BigNeutral": bn,
        "S1V5": compounded(FRENCH["25_Portfolios_5x5"]["SMALL HiBM"]) / inflation,
        "S4V2": compounded(FRENCH["25_Portfolios_5x5"]["ME4 BM2"]) / inflation,
        "Hlth": compounded(FRENCH["10_Industry_Portfolios"]["Hlth "]) / inflation,
        "market": market / inflation,
        "tbill": bill / inflation,
        "mkt_rf": (market - compounded(FACTORS["RF"])) / inflation,
        "smb": (sg + sn + sv - bg - bn - bv) / 3,
        "hml": (sv + bv - sg - bg) / 2,
        "mom": (compounded(FRENCH["F-F_Momentum_Factor"].iloc[:, 0]) - 1) / inflation,
        "rmw": (compounded(five["RMW"]) - 1) / inflation,
        "cma": (compounded(five["CMA"]) - 1) / inflation,
        "inflation": inflation,
        "consumption_growth": volume * ACCOUNTS["B230RC"][BEFORE] / ACCOUNTS["B230RC"][NOW],
        "stockholder_growth": exp(
            0.007
            + 0.833 * log(INDPRO[MONTHS].sum() / INDPRO[MONTHS_BEFORE].sum())
            + 1.992 * log(services[NOW] / services[BEFORE])
        ),
        "cay": CAY[NOW],
        "cay_lettau": LETTAU[NOW],
        "cy": log((ACCOUNTS["DNDGRC"] + ACCOUNTS["DSERRC"])[NOW] / ACCOUNTS["A067RC"][NOW]),
        "rrel": GOYAL["tbl"][MONTHS].mean() - GOYAL["tbl"]["1992-07":"1993-06"].mean(),
        "spex": log(GOYAL["Index"]["1993-06"] / GOYAL["Index"]["1993-03"] / bill),
        "dividend_yield": GOYAL["D12"]["1993-06"] / GOYAL["Index"]["1993-06"],
        "default_premium": (GOYAL["BAA"] - GOYAL["AAA"])[MONTHS].mean(),
        "term_premium": (GOYAL["lty"] - GOYAL["tbl"])[MONTHS].mean(),
    }
    assert panels[0].frame.loc[NOW, list(expected)].to_dict() == pytest.approx(expected, rel=1e-8)


def test_monthly_columns(panels):
    goyal, french = GOYAL.loc["1993-06"], FACTORS.loc["1993-06"] / 100
    inflation = 1 + goyal["infl"]
    expected = {
        "BigValue": (1 + FRENCH["6_Portfolios_2x3"]["BIG HiBM"]["1993-06"] / 100) / inflation,
        "market": (1 + french["Mkt-RF"] + french["RF"]) / inflation,
        "tbill": (1 + french["RF"]) / inflation,
        "mkt_rf": french["Mkt-RF"] / inflation,
        "smb": french["SMB"] / inflation,
        "hml": french["HML"] / inflation,
        "spex": log(goyal["Index"] / GOYAL["Index"]["1993-05"] / (1 + french["RF"])),
        "rrel": goyal["tbl"] - GOYAL["tbl"]["1992-07":"1993-06"].mean(),
        "dividend_yield": goyal["D12"] / goyal["Index"],
        "default_premium": goyal["BAA"] - goyal["AAA"],
        "term_premium": goyal["lty"] - goyal["tbl"],
    }
    row = panels[1].frame.loc["1993-06", list(expected)]
    assert row.to_dict() == pytest.approx(expected, rel=1e-8)


def test_two_months_do_not_make_a_quarter(panels):
    assert str(FACTORS.index[-1]) == "1995-11"
    assert str(panels[0].periods[-1]) == "1995Q3"


def test_a_series_that_begins_later_is_missing_until_then(panels):
    rmw = panels[0].frame["rmw"]
    assert np.isnan(rmw[:"1990Q4"]).all()
    assert np.isfinite(rmw["1991Q1":]).all()


def test_the_window_starts_once_the_instruments_have_a_lag(panels):
    assert [(panel.start, panel.end) for panel in panels] == [
        ("1991Q1", "1995Q3"),
        ("1991-01", "1995-11"),
    ]
    assert all("The default window is" in " ".join(panel.notes) for panel in panels)


def test_labour_income_and_yields(panels):
    def income(quarter):
        a = {code: series[quarter] for code, series in ACCOUNTS.items()}
        share = a["A034RC"] / (a["A034RC"] + a["A041RC"] + a["A048RC"] + a["W210RC"])
        return (a["A033RC"] + a["A063RC"] - a["A061RC"] - share * a["W055RC"]) / a["B230RC"]

    row = panels[0].frame.loc[NOW]
    assert row.labour_income_growth * row.inflation == pytest.approx(income(NOW) / income(BEFORE))
    assert row.yield_5y == pytest.approx(YIELDS["GS5"]["1993-06"] / 100)
    assert row.yield_3m == GOYAL.tbl["1993-06"]
