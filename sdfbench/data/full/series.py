"""Make the columns of the full datasets from the publishers' series."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from sdfbench.data.construction import (
    FloatSeries,
    fisher_inflation,
    growth,
    growth_in_quarter,
    quarter_end,
    quarterly_bill_return,
    quarterly_mean,
    real_returns,
    relative_rate,
)
from sdfbench.data.publishers import bea, fred, french, goyal, lettau
from sdfbench.data.publishers.published import PublishedFile
from sdfbench.data.publishers.release import Release

Releases = Mapping[PublishedFile, Release]

# Nondurables and services, less clothing and footwear, by the stems of BEA's codes.
_CONSUMPTION_SIGNS = {"DNDG": 1, "DSER": 1, "DCLO": -1}
# Chen, Favilukis and Ludvigson (2012), Table 1.
_STOCKHOLDER_CONSTANT, _PRODUCTION_WEIGHT, _SERVICES_WEIGHT = 0.007, 0.833, 1.992


def quarterly_frame(releases: Releases) -> pd.DataFrame:
    accounts = releases[bea.ACCOUNTS].frame
    predictors = releases[goyal.PREDICTORS].frame
    spending = pd.DataFrame({c: s * accounts[f"{c}RC"] for c, s in _CONSUMPTION_SIGNS.items()})
    prices = pd.DataFrame({code: accounts[f"{code}RG"] for code in _CONSUMPTION_SIGNS})
    inflation = fisher_inflation(spending, prices)
    per_head = spending.sum(axis=1, skipna=False) / accounts["B230RC"]
    bill_rate = quarterly_mean(predictors["tbl"])
    bill = quarterly_bill_return(bill_rate)
    real = _real_returns(releases, inflation)
    frame = real.assign(
        tbill=bill / inflation,
        smb=_legs(real, "Small") - _legs(real, "Big"),
        hml=_legs(real, "Value") - _legs(real, "Growth"),
        spex=np.log(growth(quarter_end(predictors["Index"])) / bill),
        consumption_growth=growth(per_head) / inflation,
        cay=quarter_end(predictors["cay"]),
        cy=np.log((accounts["DNDGRC"] + accounts["DSERRC"]) / accounts["A067RC"]),
        rrel=relative_rate(bill_rate, 4),
        dividend_yield=quarter_end(predictors["D12"] / predictors["Index"]),
        default_premium=quarterly_mean(predictors["BAA"] - predictors["AAA"]),
        term_premium=quarterly_mean(predictors["lty"]) - bill_rate,
    )
    income = _labour_income(accounts)
    frame["labour_income_growth"] = growth(income / accounts["B230RC"]) / inflation
    frame["income_consumption_ratio"] = income / accounts["B230RC"] / per_head
    frame["yield_3m"] = quarter_end(predictors["tbl"])
    for file in fred.YIELDS:
        if file in releases:
            frame[file.gives[0]] = quarter_end(releases[file].frame[file.stem])
    if lettau.CAY in releases:
        frame["cay_lettau"] = releases[lettau.CAY].frame["cay"]
    if fred.PRODUCTION in releases:
        production = releases[fred.PRODUCTION].frame["INDPRO"]
        frame["stockholder_growth"] = _stockholder_growth(production, accounts)
    if fred.GDP in releases:
        frame["gdp_growth"] = growth(releases[fred.GDP].frame["GDPC1"])
    if fred.RECESSIONS in releases:
        frame["recession"] = quarterly_mean(releases[fred.RECESSIONS].frame["USREC"])
    return _trimmed(frame, real)


def monthly_frame(releases: Releases) -> pd.DataFrame:
    predictors = releases[goyal.PREDICTORS].frame
    inflation = 1 + predictors["infl"]
    real = _real_returns(releases, inflation)
    frame = real.assign(
        spex=np.log(growth(predictors["Index"]) / (1 + releases[french.THREE_FACTORS].frame["rf"])),
        rrel=relative_rate(predictors["tbl"], 12),
        dividend_yield=predictors["D12"] / predictors["Index"],
        default_premium=predictors["BAA"] - predictors["AAA"],
        term_premium=predictors["lty"] - predictors["tbl"],
    )
    return _trimmed(frame, real)


def excess_frame(releases: Releases) -> pd.DataFrame:
    """Join the files' columns as they are, over the months of the files of test assets."""
    frames = {file: release.frame[list(file.gives)] for file, release in releases.items()}
    assets_first = sorted(frames, key=lambda file: not file.portfolios)
    months = pd.concat([frames[file] for file in frames if file.portfolios]).index
    columns: dict[str, FloatSeries] = {}
    for file in assets_first:
        columns |= {name: frames[file][name] for name in file.gives if name not in columns}
    return pd.DataFrame(columns).reindex(pd.period_range(months.min(), months.max()))


def regional_frame(releases: Releases, factors: PublishedFile) -> pd.DataFrame:
    """Join a region's files, and take the bill return in the file of `factors` from the assets."""
    frame = excess_frame(releases)
    bill = releases[factors].frame["rf"].reindex(frame.index)
    return frame.assign(**{name: frame[name] - bill for f in releases for name in f.portfolios})


def _real_returns(releases: Releases, inflation: FloatSeries) -> pd.DataFrame:
    """Return all the portfolios and factors that are at hand, in real terms."""
    frames = [r.frame for file, r in releases.items() if file.portfolios or file.factors]
    monthly = pd.concat(frames, axis=1)
    # The month before the first return keeps a row, for the predictors known by then.
    monthly = monthly.reindex(pd.period_range(monthly.index.min() - 1, monthly.index.max()))
    portfolios = [name for file in releases for name in file.portfolios]
    factors = [name for file in releases for name in file.factors if name != "mkt_rf"]
    return real_returns(monthly, inflation, portfolios, factors)


def _legs(real: pd.DataFrame, word: str) -> FloatSeries:
    """Average those of the six portfolios that have `word` in their names."""
    return real.filter(like=word).mean(axis=1, skipna=False)


def _stockholder_growth(production: FloatSeries, accounts: pd.DataFrame) -> FloatSeries:
    """Return exp(γ0 + γ1 Δln production + γ2 Δln services).

    Δ runs from a quarter's first month to its last (Chen, Favilukis and Ludvigson 2012, section
    5). Before monthly services begin, it is two thirds of their growth over a quarter.
    """
    monthly = accounts["services_in_quarter"]
    quarterly = growth(accounts["DSERRC"] / accounts["DSERRG"])
    services = monthly.where(monthly.notna().cummax(), quarterly ** (2 / 3))
    return (
        float(np.exp(_STOCKHOLDER_CONSTANT))
        * growth_in_quarter(production) ** _PRODUCTION_WEIGHT
        * services**_SERVICES_WEIGHT
    )


def _labour_income(accounts: pd.DataFrame) -> FloatSeries:
    """Return compensation and benefits, less social insurance and wages' share of taxes."""
    wages = accounts["A034RC"]
    taxed = wages + accounts["A041RC"] + accounts["A048RC"] + accounts["W210RC"]
    before_tax = accounts["A033RC"] + accounts["A063RC"] - accounts["A061RC"]
    return before_tax - accounts["W055RC"] * wages / taxed


def _trimmed(frame: pd.DataFrame, real: pd.DataFrame) -> pd.DataFrame:
    """Keep the periods that have a real return, and the one before them for lags."""
    known = real.drop(columns=["spex", "inflation"]).dropna(how="all").index
    return frame.iloc[:0] if known.empty else frame.loc[known[0] - 1 : known[-1]]
