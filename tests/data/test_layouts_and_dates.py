"""Long, turned, unbalanced and Matlab files, and dates that only seem plain."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

import sdfbench
from sdfbench import InputError
from tests.data.invented import DATES, MARKET, NET, assert_net, read, said, save

LONG = NET.reset_index().melt("date", var_name="port", value_name="ret")
ENDS = DATES.to_timestamp(how="end").normalize()
EPOCHS = {"excel": "1899-12-30", "sas": "1960-01-01", "stata": "1960-01-01", "r": "1970-01-01"}


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def numbered(days, program):
    return NET.set_axis((days - pd.Timestamp(EPOCHS[program])).days.rename("date"))


@pytest.mark.parametrize("years_back", [0, 20, 32, 45])
@pytest.mark.parametrize("program", ["sas", "stata", "r"])
def test_day_numbers_are_refused_until_their_origin_is_named(program, years_back):
    months = DATES - 12 * years_back
    frame = numbered(months.to_timestamp(), program)
    with pytest.raises(InputError, match=rf"--dates.*if it is {months[0]}-01"):
        read(frame)
    assert_net(read(frame, dates=program), NET.set_axis(months))


def test_day_numbers_that_settle_their_own_origin():
    assert_net(read(numbered(ENDS, "excel")))
    days = pd.bdate_range("1995-01-02", periods=120)
    for program in ("sas", "r"):
        panel = read(numbered(days, program), units="decimal")
        assert list(panel.periods) == list(days.to_period("D"))


def test_a_workbook_counts_days_as_excel_does():
    months = DATES - 12 * 45
    numbered(months.to_timestamp(), "excel").to_excel("f.xlsx")
    assert_net(read("f.xlsx"), NET.set_axis(months))


def test_a_stated_origin_leaves_other_dates_alone():
    factors = save(MARKET.set_axis(DATES.strftime("%Y%m")).to_frame("f"), "f.csv")
    panel = read(numbered(ENDS, "sas"), factors=factors, dates="sas")
    np.testing.assert_allclose(panel.frame["f"], MARKET)


def in_utc(zone, days=None):
    days = DATES.to_timestamp() if days is None else days
    return NET.set_axis(days.tz_localize(zone).tz_convert("UTC"))


@pytest.mark.parametrize("zone", ["Europe/Berlin", "Europe/London", "America/New_York"])
def test_month_starts_saved_in_utc_keep_their_months(zone):
    assert_net(read(in_utc(zone)))
    assert_net(sdfbench.from_frame(in_utc(zone)))


def test_times_that_could_be_a_close_or_a_midnight_are_refused():
    close = in_utc("America/New_York", ENDS + pd.Timedelta(hours=16))
    for frame, option in ((in_utc("Asia/Tokyo"), "next-day"), (close, "as-written")):
        with pytest.raises(InputError, match=option):
            read(frame)
        assert_net(read(frame, dates=option))
    assert_net(read(NET.set_axis(DATES.to_timestamp(how="end").tz_localize("UTC"))))


def test_trading_days_saved_in_utc_keep_their_days():
    days = pd.bdate_range("1995-01-02", periods=120)
    panel = read(in_utc("Asia/Tokyo", days), units="decimal")
    assert list(panel.periods) == list(days.to_period("D"))


@pytest.mark.parametrize("corner", ["eom", "date", "", "portfolio"])
@pytest.mark.parametrize("names", [[1, 2, 3, 4], [1.0, 2.0, 3.0, 4.0], [10107, 14593, 12490, 1995]])
def test_a_header_of_numbers(corner, names):
    frame = NET.set_axis(list(map(str, names)), axis=1)
    assert_net(read(save(frame, index_label=corner)), frame)


def test_dates_that_run_across():
    assert_net(read(NET.T))
    assert_net(read(save(NET.T, title="My returns\n\n", sep=";", decimal=",")))
    with pytest.raises(InputError, match="dates run across"):
        read(NET.T.assign(code="X").set_index("code", append=True))


LONGS = {
    "plain": LONG,
    "by date": LONG.sort_values(["date", "port"]),
    "names first": LONG[["port", "date", "ret"]],
    "dates last": LONG[["port", "ret", "date"]],
    "labels and counts": LONG.assign(region="usa", n=np.arange(480) % 37 + 100),
    "an identifier too": LONG.assign(permno=np.repeat([10107, 14593, 12490, 11850], 120)),
    "the market on each row": LONG.assign(mkt=np.tile(MARKET, 4)),
    "year and month": LONG.assign(year=LONG.date.dt.year, month=LONG.date.dt.month).iloc[:, 1:],
    "different last days": LONG.assign(
        date=[day - pd.Timedelta(days=early) for early in (0, 0, 0, 1) for day in ENDS]
    ),
    "percent signs": LONG.assign(ret=LONG.ret.map("{:.2%}".format)),
}


@pytest.mark.parametrize("form", LONGS)
def test_long_files_are_pivoted(form):
    panel = read(save(LONGS[form], index=False))
    assert_net(panel)
    assert "a column of ret for each port" in said(panel)


def test_long_frames_and_numbered_series():
    assert_net(sdfbench.from_frame(LONG.set_index(["date", "port"])))
    for name, numbers in (("decile", [1, 2, 3, 4]), ("permno", [10107, 14593, 12490, 11850])):
        frame = pd.DataFrame({name: np.repeat(numbers, 120), "when": LONG.date, "r": LONG.ret})
        assert_net(read(frame), NET.set_axis(list(map(str, numbers)), axis=1))


def test_a_long_file_asks_only_where_there_is_a_choice():
    path = save(LONG.assign(retx=LONG.ret - 0.002), index=False)
    with pytest.raises(InputError, match=r"ret, retx\..* returns\.csv:use=ret\."):
        read(path)
    assert_net(read(path, use="retx"), NET - 0.002)
    assert_net(read(path, use="ret,D,A"), NET[["D", "A"]])
    sorts = LONG.drop(columns="port").assign(
        size=np.repeat([1, 2], 240), value=np.tile(np.repeat(["lo", "hi"], 120), 2)
    )
    with pytest.raises(InputError, match="a combination of size, value"):
        read(save(sorts, index=False))
    both = NET.set_axis(["1 lo", "1 hi", "2 lo", "2 hi"], axis=1)
    assert_net(read("returns.csv", use=["size", "value"]), both)


def test_true_duplicates_are_still_refused():
    with pytest.raises(
        InputError, match="row 482 is a duplicate: 'B' already has a row for 1995-06"
    ):
        read(save(pd.concat([LONG, LONG.iloc[[125]]]), index=False))
    with pytest.raises(InputError, match="duplicate"):
        read(pd.concat([NET, NET]))


def test_a_word_in_the_first_row_is_refused_as_in_any_other():
    with pytest.raises(InputError, match="row 2, column 'ret': 'about 1' is not a number"):
        read(save(LONG.assign(ret=["about 1", *LONG.ret[1:]]), index=False))


def gappy():
    frame = NET.copy()
    frame.iloc[:30, 1] = frame.iloc[50, 2] = np.nan
    return frame


def test_the_advice_on_an_unbalanced_panel_works():
    with pytest.raises(InputError, match="no value of C for 1999-03") as refusal:
        read(gappy())
    start, end = re.search(r"--start (\S+) --end (\S+) keeps every", str(refusal.value)).groups()
    assert_net(read(gappy(), start=start, end=end), NET.iloc[51:])
    assert "--complete keeps all 120 periods, with 2 assets" in str(refusal.value)
    panel = read(gappy(), complete=True)
    assert_net(panel, NET[["A", "D"]])
    assert "left out B, C" in said(panel)
    assert_net(read(gappy(), complete=True, start="1998"), NET.loc["1998":, ["A", "B", "D"]])


def test_assets_that_never_meet():
    frame = NET.copy()
    frame.iloc[:70, :1] = frame.iloc[60:, 1:] = np.nan
    for complete in (False, True):
        with pytest.raises(
            InputError, match=r"--start 1995-01 --end 1999-12 with --complete.* 3 a"
        ):
            read(frame, complete=complete)


def test_manifests_and_frames_keep_the_complete_assets_too():
    save(gappy())
    Path("mine.toml").write_text('files = "returns.csv"\nassets = "returns.csv"\ncomplete = true')
    for panel in (sdfbench.load_dataset("mine.toml"), sdfbench.from_frame(gappy(), complete=True)):
        assert_net(panel, NET[["A", "D"]])
        assert "left out B, C" in said(panel)


YYYYMM = np.array(DATES.strftime("%Y%m"), dtype=float)
MATRIX, NAMES = np.column_stack([YYYYMM, NET]), np.array(list("ABCD"), dtype=object)
MATLAB = {
    "one matrix": {"data": MATRIX},
    "a matrix and names": {"data": MATRIX, "names": NAMES},
    "day numbers apart": {
        "R": NET.to_numpy(),
        "dates": [day.toordinal() + 366.0 for day in ENDS],
        "names": NAMES,
    },
    "vectors": {**NET.to_dict("list"), "t": YYYYMM},
    "a struct": {"s": {"date": YYYYMM, **NET.to_dict("list")}},
    "cells": {"c": np.array([["date", *NAMES], *MATRIX], dtype=object)},
}


@pytest.mark.parametrize("form", MATLAB)
def test_matlab_files(form):
    savemat("f.mat", MATLAB[form], do_compression=True)
    names = [f"data{column}" for column in range(2, 6)] if form == "one matrix" else NET.columns
    assert_net(read("f.mat"), NET.set_axis(names, axis=1))


def test_a_matlab_file_that_is_not_one_table():
    savemat("f.mat", {"returns": MATRIX, "factors": MATRIX[:60, :3]})
    with pytest.raises(InputError, match=r"returns \(120x5\), factors \(60x3\), not one table"):
        read("f.mat")
    Path("f.mat").write_bytes(Path("f.mat").read_bytes()[:300])
    with pytest.raises(InputError, match="not a readable Matlab file"):
        read("f.mat")
