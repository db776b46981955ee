"""Small files with invented numbers, in the publishers' layouts."""

import io
import zipfile
from functools import cache

import numpy as np
import openpyxl
import pandas as pd

from sdfbench.data.publishers import dickerson, french_regions, jkp, kozak

MONTHS = pd.period_range("1990-01", "1995-11", freq="M")
QUARTERS = pd.period_range("1990Q1", "1995Q4", freq="Q")

_rng = np.random.default_rng(7)


def _percent(*columns):
    values = _rng.normal(1, 4, (len(MONTHS), len(columns))).round(2)
    return pd.DataFrame(values, index=MONTHS, columns=list(columns))


def _level(index, start, drift):
    return pd.Series(start * _rng.normal(1 + drift, drift, len(index)).cumprod(), index).round(3)


def _rate(mean):
    return pd.Series(_rng.normal(mean, mean / 10, len(MONTHS)), MONTHS).round(4)


def _size_value(sizes, values, code="BM"):
    corners = {(1, 1): f"SMALL Lo{code}", (1, values): f"SMALL Hi{code}"}
    corners |= {(sizes, 1): f"BIG Lo{code}", (sizes, values): f"BIG Hi{code}"}
    cells = [(s, v) for s in range(1, sizes + 1) for v in range(1, values + 1)]
    return _percent(*(corners.get((s, v), f"ME{s} {code}{v}") for s, v in cells))


FRENCH = {
    "F-F_Research_Data_Factors": _percent("Mkt-RF", "SMB", "HML").assign(RF=_rate(0.4).round(2)),
    "6_Portfolios_2x3": _size_value(2, 3),
    "25_Portfolios_5x5": _size_value(5, 5),
    "10_Industry_Portfolios": _percent(
        *("NoDur", "Durbl", "Manuf", "Enrgy", "HiTec", "Telcm", "Shops", "Hlth ", "Utils", "Other")
    ),
    "F-F_Momentum_Factor": _percent("Mom   "),
    "F-F_Research_Data_5_Factors_2x3": _percent("Mkt-RF", "SMB", "HML", "RMW", "CMA", "RF")[12:],
}
BEA = {
    "T20100-Q": {"A067RC": _level(QUARTERS, 4000, 0.01), "B230RC": _level(QUARTERS, 250, 0.002)},
    "T20304-Q": {f"{code}RG": _level(QUARTERS, 70, 0.008) for code in ("DNDG", "DCLO", "DSER")},
    "T20305-Q": {
        "DNDGRC": _level(QUARTERS, 1000, 0.01),
        "DCLORC": _level(QUARTERS, 200, 0.01),
        "DSERRC": _level(QUARTERS, 2000, 0.02),
    },
}
GOYAL = pd.DataFrame(
    {
        "Index": _level(MONTHS, 300, 0.01),
        "D12": _level(MONTHS, 10, 0.003),
        "tbl": _rate(0.05),
        "AAA": _rate(0.07),
        "BAA": _rate(0.09),
        "lty": _rate(0.06),
        "infl": _rate(0.003),
        "csp": np.nan,
    }
)
CAY = pd.Series(_rng.normal(0, 0.02, len(QUARTERS)), QUARTERS).round(5)[:-1]
LETTAU = pd.Series(_rng.normal(0, 0.02, len(QUARTERS)), QUARTERS).round(5)
INDPRO = _level(MONTHS, 60, 0.002)
YIELDS = {f"GS{years}": (100 * _rate(0.06)).round(2) for years in (1, 3, 5, 10, 20)}
_INCOME = {"A033RC": 3300, "A034RC": 2700, "A063RC": 570, "A061RC": 410, "W055RC": 590}
_INCOME |= {"A041RC": 350, "A048RC": 30, "W210RC": 990}
BEA["T20100-Q"] |= {code: _level(QUARTERS, start, 0.01) for code, start in _INCOME.items()}
FRENCH |= {
    "25_Portfolios_ME_Prior_12_2": _size_value(5, 5, "PRIOR"),
    "25_Portfolios_ME_OP_5x5": _size_value(5, 5, "OP")[14:],
    "25_Portfolios_ME_INV_5x5": _size_value(5, 5, "INV"),
}
SERVICES = _level(MONTHS, 50, 0.002)["1992-01":]
GDP = _level(QUARTERS, 9000, 0.007)
RECESSIONS = pd.Series(MONTHS.isin(pd.period_range("1993-05", "1993-12", freq="M")), MONTHS) * 1
Q_FACTORS = _percent("R_F", "R_MKT", "R_ME", "R_IA", "R_ROE", "R_EG")
LIQUIDITY = (_percent("Agg Liq.", "Innov Liq (eq8)", "Traded Liq (LIQ_V)") / 100).round(4)
LIQUIDITY.iloc[:6, 2] = -99
THEMES = (_percent(*jkp.FILES[0].portfolios) / 100).round(4)
ANOMALIES = (_percent("rme", "re_ew", *kozak.FILES[0].portfolios) / 100).round(4)
ANOMALIES.iloc[:3, 5] = np.nan
_CLASSES = {"US_bonds": 20, "Sov_bonds": 6, "Options": 18, "FX": 2, "All": 2}
HKM = _percent(
    *("intermediary_capital_risk_factor", "intermediary_value_weighted_investment_return"),
    *("mkt_rf", "smb", "hml"),
    *(f"{kind}_{n + 1:02}" for kind, count in _CLASSES.items() for n in range(count)),
)
HKM = (HKM / 100).round(4).assign(rf=_rate(0.004))


REGION = {
    "3_Factors": _percent("Mkt-RF", "SMB", "HML").assign(RF=_rate(0.4).round(2)),
    "25_Portfolios_ME_BE-ME": _size_value(5, 5),
}
for _sort, _code in (("Prior_12_2", "PRIOR"), ("OP", "OP"), ("INV", "INV")):
    REGION[f"25_Portfolios_ME_{_sort}"] = _size_value(5, 5, _code)
    REGION[f"6_Portfolios_ME_{_sort}"] = _size_value(2, 3, _code)
_BUNDLE_COLUMNS = {
    "bond_insample_test_assets_50_excess": [f"{n}_{s}" for s in "xy" for n in range(1, 26)],
    "equity_anomalies_composite_33": dickerson.FILES[1].portfolios,
    "traded_equity": (
        *("BAB", "CMAs", "CMA", "FIN", "HML", "HML_DEV", "HMLs", "LIQ", "MGMT", "MKTS", "MKTSs"),
        *("MOMS", "PEAD", "PERF", "QMJ", "RMW", "R_IA", "R_ROE", "SMB"),
    ),
    "traded_bond_excess": ("MKTB", "MKTBD"),
    "nontraded": ("VIX", "CPTL"),
}
BUNDLE = {name: (_percent(*columns) / 100).round(4) for name, columns in _BUNDLE_COLUMNS.items()}


def zipped(name, content, **others):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for member, text in {**others, name: content}.items():
            archive.writestr(member, text)
    return buffer.getvalue()


def workbook(sheets):
    book = openpyxl.Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def french_text(monthly, *, separator=",", line_end="\r\n", equal_first=False):
    def table(title, frame, dates):
        lines = [title] if title else []
        lines.append(separator.join(["" if separator == "," else " " * 6, *frame.columns]))
        for date, row in zip(dates, frame.to_numpy(), strict=True):
            lines.append(separator.join([date, *(f"{value:8.2f}" for value in row)]))
        return [*lines, ""]

    months = monthly.index.strftime("%Y%m")
    years = ["  1990", "  1991", "  1992"]
    if any(name.startswith(("Mkt", "Mom")) for name in monthly):
        tables = table("", monthly, months)
        tables += table(" Annual Factors: January-December ", monthly[:3] * 12, years)
    else:
        value = table("  Average Value Weighted Returns -- Monthly", monthly, months)
        equal = table("  Average Equal Weighted Returns -- Monthly", monthly + 1, months)
        tables = equal + value if equal_first else value + equal
        tables += table("  Average Value Weighted Returns -- Annual", monthly[:3] * 12, years)
    preamble = [
        "This file was created using the 199511 CRSP database.",
        "Its numbers are invented, à la carte.",
        "Missing data are indicated by -99.99 or -999.",
        "",
    ]
    return line_end.join([*preamble, *tables, "Copyright 1996", ""]).encode("latin-1")


def bea_sheets():
    sheets = {"Contents": [["Section 2"]], "T20100-A": [["Line", None, None, "1990"]]}
    for title, lines in BEA.items():
        sheets[title] = [
            [f"Table {title}"],
            ["Data published January 5, 1996"],
            [None],
            ["Line", None, None, *map(str, QUARTERS)],
            ["1", "Begins later", "W824RC", *["....."] * len(QUARTERS)],
            *([str(n), "A line", code, *lines[code]] for n, code in enumerate(lines, 2)),
            [None],
            ["1. A footnote."],
        ]
    sheets["T20803-M"] = [
        ["Line", None, None, *SERVICES.index.strftime("%YM%m")],
        ["5", "Services", "DSERRA", *SERVICES],
    ]
    return sheets


def goyal_workbook(monthly=GOYAL):
    def rows(key, frame, dates):
        cells = frame.astype(object).where(frame.notna(), "NaN").to_numpy()
        return [[key, *frame], *([int(d), *row] for d, row in zip(dates, cells, strict=True))]

    # The quarterly sheet's own index and bill rate are wrong, and must not be used.
    quarterly = pd.DataFrame({"Index": 1.0, "tbl": 0.5, "cay": CAY})
    return workbook(
        {
            "Monthly": rows("yyyymm", monthly, monthly.index.strftime("%Y%m")),
            "Quarterly": rows("yyyyq", quarterly, CAY.index.strftime("%Y%q")),
            "Annual": [["yyyy", "Index"], [1990, 1.0], [1991, 2.0]],
        }
    )


def fred_text(header="observation_date,INDPRO", values=INDPRO):
    return "\n".join([header, *(f"{month}-01,{value}" for month, value in values.items()), ""])


def lettau_text(*, older=False):
    head = ["date,c,w,y,cay=c-0.2 a-0.8y+0.4"]
    dates = QUARTERS.strftime("%Y-%m-%d")
    if older:
        head = ["cay = c - 0.3 a - 0.7 y - 0.6,,,,", "date,c (pce),a,y,cay"]
        dates = QUARTERS.strftime("%Y0%q")
    rows = [f"{date},9.1,10.9,8.9,{cay}" for date, cay in zip(dates, LETTAU, strict=True)]
    return "\n".join([*head, *rows])


def dated(frame, key, spelling, **options):
    return frame.set_axis(frame.index.strftime(spelling)).to_csv(index_label=key, **options)


def q_text(frame=Q_FACTORS):
    return frame.set_axis([frame.index.year, frame.index.month]).to_csv(
        index_label=["year", "month"]
    )


def liquidity_text(frame=LIQUIDITY):
    return "% INVENTED FACTORS\n% Column 1: Month\n%\n" + dated(frame, "% Month", "%Y%m", sep="\t")


def themes_text(frame=THEMES):
    rows = [
        f"usa,{name},monthly,vw_cap,3,{month.strftime('%Y-%m-%d')},{value}"
        for name in frame
        for month, value in frame[name].items()
    ]
    return "\n".join(["location,name,freq,weighting,n_factors,date,ret", *rows, ""])


def hkm_archive(frame=HKM):
    others = {
        "He_Kelly_Manela_Factors_And_Test_Assets.csv": dated(HKM[::3] * 3, "yyyyq", "%Y%q.0000"),
        "He_Kelly_Manela_Factors_monthly.csv": dated(HKM.iloc[:, :2] * 2, "yyyymm", "%Y%m"),
        "readme.txt": "These numbers are invented.\n",
    }
    monthly = dated(frame, "yyyymm", "%Y%m.0000")
    return zipped("He_Kelly_Manela_Factors_And_Test_Assets_monthly.csv", monthly, **others)


@cache
def published():
    """Return the files of the four US datasets, by their paths in a folder of downloads."""
    return {
        **{
            f"french/{stem}_CSV.zip": zipped(f"{stem}.CSV", french_text(frame))
            for stem, frame in FRENCH.items()
        },
        "bea/Section2All_xls.xlsx": workbook(bea_sheets()),
        "goyal/PredictorData.xlsx": goyal_workbook(),
        "fred/INDPRO.csv": fred_text().encode(),
        **{f"fred/{k}.csv": fred_text(f"DATE,{k}", v).encode() for k, v in YIELDS.items()},
        "fred/GDPC1.csv": fred_text("DATE,GDPC1", GDP.set_axis(QUARTERS.asfreq("M", "S"))).encode(),
        "fred/USREC.csv": fred_text("DATE,USREC", RECESSIONS).encode(),
        "lettau/cay_current.csv": lettau_text().encode(),
        "global-q/q5_factors_monthly.csv": q_text().encode(),
        "stambaugh/liq_data.txt": liquidity_text().encode(),
        "jkp/[usa]_[all_themes]_[monthly]_[vw_cap].zip": zipped("themes.csv", themes_text()),
        "kozak/managed_portfolios_anom_50.csv": dated(ANOMALIES, "date", "%m/%Y").encode(),
        "hkm/He_Kelly_Manela_Factors.zip": hkm_archive(),
    }


def bundle_tables():
    spellings = dict.fromkeys(BUNDLE, "%Y-%m-%d") | {"nontraded": "%d/%m/%Y"}
    return {f"{name}.csv": dated(frame, "date", spellings[name]) for name, frame in BUNDLE.items()}


@cache
def other_markets():
    """Return the files of the regions, which all have the same numbers, and the bond bundle."""
    texts = {
        name: french_text(frame).replace(b"CRSP", b"Bloomberg") for name, frame in REGION.items()
    }
    return {
        **{
            f"french/{region}_{name}_CSV.zip": zipped(f"{region}_{name}.csv", text)
            for region in french_regions.STEMS.values()
            for name, text in texts.items()
        },
        "dickerson/djm_data.zip": zipped("notes.txt", "No table.", **bundle_tables()),
    }


def write(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def write_published(folder):
    for name, content in published().items():
        write(folder / name, content)
    return folder


def contents(folder):
    """Return every file under `folder`, to show that nothing there has changed."""
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}
