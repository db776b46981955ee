"""The full datasets as built from the publishers' own files."""

import numpy as np
import pytest

from sdfbench.data.construction import quarterly_mean
from sdfbench.data.full import build_datasets
from sdfbench.data.full.store import load
from sdfbench.data.publishers.fred import read_fred
from sdfbench.data.publishers.goyal import read_goyal
from tests.data.full.invented import write


def test_consumption_and_bill_moments(quarterly_full):
    growth = quarterly_full.frame["consumption_growth"]["1952Q4":"2001Q4"]
    assert (growth.mean(), growth.std()) == pytest.approx((1.00525, 0.00469), abs=1e-5)
    # Chen and Ludvigson (2004), Table 4.
    assert quarterly_full.frame["tbill"]["1952Q4":"2001Q2"].mean() == pytest.approx(
        1.0035, abs=5e-5
    )


def test_default_windows_are_whole_for_every_asset_set(quarterly_full, monthly_full):
    assert (quarterly_full.start, quarterly_full.end) == ("1953Q1", "2019Q4")
    assert (monthly_full.start, monthly_full.end) == ("1947-01", "2019-12")
    sizes = []
    for panel in (quarterly_full, monthly_full):
        for assets in panel.asset_sets.values():
            assert panel.frame.loc[panel.start : panel.end, list(assets)].notna().all(axis=None)
            sizes.append(len(assets))
    assert sizes == [7, 6, 17, 26, 7, 2, 26]
    assert (str(quarterly_full.periods[0]), str(monthly_full.periods[0])) == ("1947Q1", "1926-06")


def test_series_fitted_on_later_data_are_marked(quarterly_full):
    assert set(quarterly_full.look_ahead) == {"cay", "cay_lettau", "stockholder_growth"}


@pytest.mark.parametrize("pair", [("quarterly_full", "quarterly"), ("monthly_full", "monthly")])
def test_columns_move_with_the_embedded_ones_from_other_sources(request, pair):
    full, embedded = (request.getfixturevalue(name).frame for name in pair)
    shared = full.columns.intersection(embedded.columns).drop("Other", errors="ignore")
    correlations = full[shared].corrwith(embedded[shared])
    assert len(shared) > 15
    assert correlations.min() > 0.9, correlations.nsmallest(3)


@pytest.mark.parametrize("folder", ["fred", "older"])
def test_goyal_bill_rate_is_fred_s(raw, folder):
    fred = read_fred(raw / folder / "TB3MS.csv", "TB3MS", "monthly").frame["TB3MS"]
    goyal = read_goyal(raw / "older" / "PredictorData2023.xlsx").frame["tbl"]
    gaps = (quarterly_mean(fred) / 100 - quarterly_mean(goyal))["1947Q1":"2019Q4"]
    np.testing.assert_allclose(gaps, 0, atol=2e-4)


def test_older_layouts_build_nearly_the_same_dataset(raw, tmp_path, quarterly_full):
    newer = [raw / "french" / "6_Portfolios_2x3.CSV", raw / "bea" / "Section2All_xls.xlsx"]
    for path in [*(raw / "older").iterdir(), *newer]:
        write(tmp_path / path.name, path.read_bytes())
    notes = " ".join(build_datasets(tmp_path).notes)
    assert "The default window is 1953Q1 to 2019Q1" in notes
    correlations = load("us-quarterly-full").frame.corrwith(quarterly_full.frame).dropna()
    assert correlations[["mkt_rf", "tbill", "spex", "dividend_yield"]].min() > 0.9999
    assert correlations[["cay", "cay_lettau"]].min() > 0.9
