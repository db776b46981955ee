"""Files as their authors publish them, each against a plain read with pandas."""

import io
import zipfile

import numpy as np
import pandas as pd
import pytest

from sdfbench import InputError
from tests.data.invented import read_supplied


def assert_same(panel, expected):
    """Compare with net returns whose index is of dates, or of numbers like 196307."""
    months = [str(date).replace("-", "")[:6] for date in expected.index]
    assert list(panel.periods.strftime("%Y%m")) == months
    assert sorted(panel.frame.columns) == sorted(expected.columns)
    np.testing.assert_allclose(panel.frame[expected.columns] - 1, expected, atol=1e-12)


def first_french_table(text):
    lines = text.splitlines()
    top = next(row for row, line in enumerate(lines) if line.startswith(","))
    rows = "\n".join(lines[top : lines.index("", top)])
    frame = pd.read_csv(io.StringIO(rows), index_col=0).rename(columns=str.strip)
    return frame.mask(frame == -99.99) / 100


def test_pastor_and_stambaugh(raw):
    path = raw / "stambaugh/liq_data_1962_2023.txt"
    panel = read_supplied(path).panel
    plain = pd.read_csv(path, sep=r"\s+", comment="%", names=panel.frame.columns, na_values=[-99])
    assert_same(panel, plain.dropna())
    supplied = read_supplied(raw / "french/6_Portfolios_2x3.CSV", factors=path)
    np.testing.assert_allclose(supplied.panel.frame[plain.columns], plain.dropna())


def test_the_long_file_of_themes(raw):
    path = raw / "jkp/[usa]_[all_themes]_[monthly]_[vw_cap].csv"
    plain = pd.read_csv(path).pivot_table(index="date", columns="name", values="ret")
    assert_same(read_supplied(path).panel, plain.dropna())


def test_frenchs_size_sorts(raw):
    path = raw / "user-files/Portfolios_Formed_on_ME_CSV.zip"
    with zipfile.ZipFile(path) as archive:
        plain = first_french_table(archive.read(archive.namelist()[0]).decode("latin-1"))
    assert_same(read_supplied(path).panel, plain.drop(columns="<= 0"))


def test_frenchs_49_industries_as_they_are_and_divided_by_100(raw):
    path = raw / "user-files/49_Industry_Portfolios.csv"
    plain = first_french_table(path.read_text(encoding="latin-1"))
    since = plain.loc[196907:]
    assert_same(read_supplied(path).panel, since)
    assert_same(read_supplied(plain.fillna(-99.99 / 100)).panel, since)
    assert_same(read_supplied(plain, complete=True).panel, plain.dropna(axis=1))


def test_chen_and_zimmermann(raw):
    path = raw / "user-files/PredictorLSretWide.csv"
    with pytest.raises(InputError, match=r"--start 1966-07 --end 2022-08 with --complete.* 143 a"):
        read_supplied(path)
    panel = read_supplied(path, start="1966-07", end="2022-08", complete=True).panel
    plain = pd.read_csv(path, index_col="date").loc["1966-07":"2022-09"].dropna(axis=1)
    assert_same(panel, plain / 100)
    assert "use --excess" in " ".join(panel.warnings)


def test_the_three_month_bill_rate(raw):
    path = raw / "fred/TB3MS.csv"
    with pytest.raises(InputError, match="--units yearly-percent"):
        read_supplied(path)
    plain = pd.read_csv(path, index_col=0)
    assert_same(read_supplied(path, units="yearly-percent").panel, plain / 1200)


def test_frenchs_bill_passes_in_every_decade(raw):
    with zipfile.ZipFile(raw / "french/F-F_Research_Data_Factors_CSV.zip") as archive:
        plain = first_french_table(archive.read(archive.namelist()[0]).decode("latin-1"))
    for year in range(1927, 2020, 7):
        years = plain.loc[100 * year : 100 * (year + 10), ["Mkt-RF", "RF"]]
        years = years.set_axis(["stocks", "bill"], axis=1)
        assert_same(read_supplied(100 * years).panel, years)
