"""What a user states of a file wins, and what is not stated is checked against the other files."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sdfbench
from sdfbench import InputError
from sdfbench.data.tables.keys import spelt, split_keys
from tests.data.invented import (
    BILL,
    DATES,
    EXCESS,
    MARKET,
    NET,
    assert_net,
    extended,
    join_supplied,
    read,
    read_supplied,
    said,
    save,
    warned,
)

SIZE = pd.Series(np.random.default_rng(1).normal(0, 0.03, 120), DATES).round(4)
FACTORS = pd.DataFrame({"Mkt-RF": MARKET, "SMB": SIZE, "RF": BILL})


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def with_factors(frame, keys="", returns=NET, **options):
    return read_supplied(save(returns), factors=save(frame, "f.csv") + keys, **options)


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        (r"C:\data\f.csv", {"path": r"C:\data\f.csv"}),
        (r"C:\data\f.csv:table=2", {"path": r"C:\data\f.csv", "table": 2}),
        ("10:30.csv:use=A+BBB++C", {"path": "10:30.csv", "use": ["A", "BBB+", "C"]}),
        ("f.csv:decimal=,,use=A", {"path": "f.csv", "decimal": ",", "use": ["A"]}),
        ("f.csv:rename=a:b+c d:e", {"path": "f.csv", "rename": {"a": "b", "c d": "e"}}),
    ],
)
def test_keys_follow_a_path(text, keys):
    assert split_keys(text) == keys
    assert spelt(keys["path"], {k: v for k, v in keys.items() if k != "path"}) == text


def test_a_files_own_name_may_look_like_keys():
    assert_net(read(save(NET, "run:seed=1.csv")))
    assert_net(read("run:seed=1.csv:use=A+B"), NET[["A", "B"]])


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (":unit=percent", "Did you mean 'units'"),
        (":units=procent", "Did you mean 'percent'"),
        (":bill=R", "Unknown column of f.csv"),
        (":use=SMB,use=RF", "each key once"),
        (":shift=soon", "Correct that value"),
    ],
)
def test_a_wrong_key_is_refused(keys, words):
    with pytest.raises(InputError, match=words):
        with_factors(FACTORS, keys)


@pytest.mark.parametrize("scale", [1, 100])
@pytest.mark.parametrize("rate", [0, 0.04, 0.12, 0.25, 0.6])
@pytest.mark.parametrize("apart", [False, True], ids=["beside", "alone"])
def test_a_bill_is_read_rightly_whatever_it_pays(rate, scale, apart):
    bill = BILL * rate / 0.036
    frame = scale * FACTORS.assign(RF=bill)
    files = [frame.iloc[:, :2], frame[["RF"]]] if apart else [frame]
    paths = [save(part, f"f{number}.csv") for number, part in enumerate(files)]
    found = read_supplied(save(EXCESS.add(bill, axis=0)), factors=paths, units="decimal")
    np.testing.assert_allclose(found.bill, bill)
    assert rate == 0 or not found.panel.warnings


@pytest.mark.parametrize(
    ("units", "written"),
    [("yearly-percent", 1200 * BILL), ("yearly-decimal", 12 * BILL), ("percent", 100 * BILL)],
)
def test_a_bill_in_its_own_units_is_found_or_stated(units, written):
    np.testing.assert_allclose(with_factors(FACTORS.assign(RF=written)).bill, BILL)
    named = FACTORS.drop(columns="RF").assign(Selic=written)
    stated = with_factors(named, f":bill=Selic,bill_units={units}")
    np.testing.assert_allclose(stated.bill, BILL)
    assert (list(stated.factors["f"]), stated.panel.warnings) == (["Mkt-RF", "SMB"], ())
    added = extended(sdfbench.from_frame(NET), f"f.csv:use=Selic,bill=Selic,bill_units={units}")
    np.testing.assert_allclose(added.frame["tbill"], 1 + BILL)


def test_stated_units_of_a_bill_win_against_the_returns():
    found = with_factors(FACTORS.assign(RF=12 * BILL), ":bill_units=decimal")
    np.testing.assert_allclose(found.bill, 12 * BILL)
    assert with_factors(FACTORS, ":bill=none").bill is None


@pytest.mark.parametrize("excess", [False, True])
def test_a_total_market_under_any_name_gets_advice_that_works(excess):
    frame, returns = FACTORS.iloc[:, 1:].assign(MKT=MARKET + BILL), EXCESS if excess else NET
    assert "f.csv:total=MKT" in warned(with_factors(frame, "", returns, excess=excess).panel)
    panel = with_factors(frame, ":total=MKT", returns, excess=excess).panel
    np.testing.assert_allclose(panel.frame["MKT"], MARKET, atol=1e-12)
    assert not panel.warnings


def test_an_excess_market_called_rm_keeps_its_numbers():
    panel = with_factors(FACTORS.rename(columns={"Mkt-RF": "Rm"})).panel
    np.testing.assert_allclose(panel.frame["Rm"], MARKET)
    assert not panel.warnings


def test_a_market_that_is_given_twice_is_seen_without_the_bill():
    frame = pd.DataFrame({"index": MARKET + BILL, "SMB": SIZE, "premium": MARKET}).round(4)
    assert list(with_factors(frame).factors["f"]) == ["SMB", "premium"]
    assert len(with_factors(frame, ":factors=index+SMB+premium").factors["f"]) == 3


@pytest.mark.parametrize("name", ["Rm-Rf", "mkt_excess", "Rm_minus_Rf", "MF", "Markt"])
def test_the_market_is_found_under_any_name(name):
    frames = [FACTORS, FACTORS.rename(columns={"Mkt-RF": name})]
    usual, found = (sdfbench.factors("capm", returns=NET, factors=f, jobs=1) for f in frames)
    assert found["capm"].grs == pytest.approx(usual["capm"].grs)


def test_a_factor_that_is_lacking_names_the_file_of_factors():
    found = sdfbench.factors("ff3", returns=NET, factors=save(FACTORS, "f.csv"), jobs=1)
    assert "f.csv:rename=COLUMN:hml" in found["ff3"].message


SPREADS = {
    "first": lambda r: pd.concat([(r.D - r.A).rename("X"), r], axis=1),
    "reversed": lambda r: r.assign(X=r.A - r.D),
    "of averages": lambda r: r.assign(X=(r.A + r.B) / 2 - (r.C + r.D) / 2),
}


@pytest.mark.parametrize("excess", [False, True])
@pytest.mark.parametrize("form", SPREADS)
def test_a_spread_is_left_out_wherever_it_stands(form, excess):
    frame = SPREADS[form](NET).round(4)
    panel = read(frame, excess=excess)
    assert panel.asset_sets["supplied"] == tuple("ABCD")
    assert "X is" in said(panel)
    assert "distorts" in warned(read("returns.csv:assets=A+B+C+D+X", excess=excess))
    assert "distorts" in warned(sdfbench.from_frame(frame, excess=excess))


@pytest.mark.parametrize("rows", [slice(0, 30), slice(50, 70), slice(110, 120)])
@pytest.mark.parametrize("columns", [["SMB"], ["Mkt-RF", "SMB", "RF"]])
def test_a_change_of_units_is_dated(rows, columns):
    frame = 100 * FACTORS
    frame.loc[DATES[rows], columns] /= 100
    month = DATES[rows.start or rows.stop]
    assert f"From {month}" in warned(with_factors(frame).panel)


@pytest.mark.parametrize("late", [-1, 1, 2])
def test_dates_out_of_step_get_the_shift_that_mends_them(late):
    returns = NET.set_axis(DATES + late)
    assert f"returns.csv:shift={-late}" in warned(with_factors(FACTORS, "", returns).panel)
    assert_net(read(f"returns.csv:shift={-late}", factors="f.csv"))


def test_a_files_market_is_checked_against_the_datasets(monthly):
    market, bill = monthly.frame["mkt_rf"], monthly.frame["tbill"] * monthly.frame["inflation"] - 1

    def warning(frame, keys=""):
        return warned(join_supplied(monthly, factors=save(frame, "f.csv") + keys).panel)

    assert not warning(market.to_frame("MKT"))
    assert "f.csv:shift=-1" in warning(market.shift().to_frame("MKT"))
    total = pd.DataFrame({"MKT": market + bill, "RF": bill})
    assert "f.csv:total=MKT" in warning(total)
    assert not warning(total, ":total=MKT")


@pytest.mark.parametrize("months", [2, 3, 6])
def test_overlapping_returns_get_a_warning(months):
    assert "may overlap" in warned(read(NET.rolling(months).sum().dropna(), units="decimal"))


def test_returns_that_fall_short_of_the_bill_may_lack_dividends():
    bill = 3 * BILL
    found = with_factors(FACTORS.assign(RF=bill), "", EXCESS.add(bill - 0.0035, axis=0))
    assert "may lack dividends" in warned(found.panel)


ODD_NAMES = NET.assign(f1=MARKET, f2=SIZE, cash=BILL)


@pytest.mark.parametrize(
    ("frame", "keys", "again", "factors"),
    [
        (NET.join(FACTORS), "", None, ["Mkt-RF", "SMB"]),
        (100 * NET.join(FACTORS), ":assets=A+B+C+D,factors=SMB", None, ["SMB"]),
        (NET.join(FACTORS), "", "", ["Mkt-RF", "SMB"]),
        (ODD_NAMES, ":factors=f1+f2,bill=cash", None, ["f1", "f2"]),
        (ODD_NAMES, "", ":factors=f1+f2,bill=cash", ["f1", "f2"]),
    ],
)
def test_one_file_holds_assets_factors_and_the_bill(frame, keys, again, factors):
    path = save(frame, "all.csv")
    found = read_supplied(path + keys, factors=() if again is None else path + again)
    assert_net(found.panel)
    assert [list(columns) for columns in found.factors.values()] == [factors]
    np.testing.assert_allclose(found.bill, BILL)
    assert not found.panel.warnings


def test_stocks_with_the_tickers_of_factors_stay_assets():
    stocks = NET.rename(columns={"A": "CMA", "B": "RF"})
    found = with_factors(FACTORS, "", stocks)
    assert_net(found.panel, stocks)
    assert not found.panel.warnings


def test_factors_among_excess_returns_stay_assets_beside_a_file_of_factors():
    returns = EXCESS.join(FACTORS.iloc[:, :2])
    found = with_factors(FACTORS[["SMB"]], "", returns, excess=True)
    assert found.panel.asset_sets["supplied"] == tuple(returns.columns)


def test_each_file_has_its_own_units_and_columns():
    calm = save((SIZE / 10).to_frame("calm"), "calm.csv")
    found = read_supplied(
        save(6 * NET) + ":units=percent,use=A+B", factors=[f"{calm}:units=percent,name=mine"]
    )
    assert_net(found.panel, 0.06 * NET[["A", "B"]])
    np.testing.assert_allclose(found.panel.frame[found.factors["mine"]["calm"]], SIZE / 1000)


def test_no_lag_is_read_across_skipped_periods():
    Path("lagged.py").write_text(
        "import sdfbench\nclass Lagged(sdfbench.LinearModel):\n    name = 'lagged'\n"
        "    def build_factors(self, data):\n        return {'x': data.column('smb', lag=1)}\n"
    )
    given = {"returns": NET.drop(DATES[50]), "factors": FACTORS, "skip_gaps": True, "jobs": 1}
    assert "--skip-gaps" in sdfbench.factors("lagged.py", **given)["lagged"].message


def test_many_files_that_are_read_alike_share_a_note(monthly):
    paths = [save(SIZE.to_frame(f"s{number}"), f"e{number}.csv") for number in range(12)]
    notes = join_supplied(monthly, factors=paths).panel.notes[len(monthly.notes) :]
    assert notes == (
        "12 files, from e0.csv to e11.csv: the factors are their columns, as written.",
    )


def test_a_refusal_names_the_change_of_units_that_caused_it():
    returns = NET.copy()
    returns.iloc[:8] *= 100
    with pytest.raises(InputError, match="From 1995-09 on"):
        read(returns, units="decimal")


def test_a_very_high_bill_among_the_returns_is_checked_against_the_factors():
    bill = 12 * BILL
    found = with_factors(FACTORS.iloc[:, :2], "", EXCESS.add(bill, axis=0).assign(RF=bill))
    np.testing.assert_allclose(found.bill, bill)
    assert not found.panel.warnings


def test_an_asset_that_is_given_with_and_without_the_bill_gets_a_warning():
    found = with_factors(FACTORS, "", NET.assign(E=NET.A - BILL).round(4))
    assert "E is A less the bill" in warned(found.panel)
    assert "returns.csv:use=A+B+C+D" in warned(found.panel)
