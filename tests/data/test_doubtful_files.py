"""Files that lie close to a fault are read rightly, or the doubt is said with its remedy."""

import struct
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

import sdfbench
from sdfbench import InputError
from sdfbench.api.selection import file_notes
from sdfbench.engine.catalogue import Catalogue
from sdfbench.execution.pool import Workers
from tests.data.invented import (
    BILL,
    DATES,
    EXCESS,
    MARKET,
    NET,
    PERCENT,
    assert_net,
    extended,
    read,
    read_supplied,
    save,
    warned,
)

ENDS = DATES.to_timestamp(how="end").normalize()


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def changed(frame, rows, columns, values):
    frame = frame.copy()
    frame.iloc[rows, columns] = values
    return frame


def test_a_lone_code_that_may_be_a_crash_names_the_option_that_keeps_it():
    inside, last = changed(PERCENT, 50, 1, -66), changed(PERCENT, -1, 1, -66)
    with pytest.raises(InputError, match="--missing to none"):
        read(inside)
    assert_net(read(inside, missing="none"), inside / 100)
    assert "--missing to none" in warned(read(last))


def test_a_crash_is_data_if_others_share_it_or_all_is_in_whole_percents():
    shared = changed(PERCENT, 50, slice(None), [-35, -44, -40, -52])
    assert_net(read(shared), shared / 100)
    whole = changed(PERCENT.round(), 50, 1, -77)
    assert_net(panel := read(whole), whole / 100)
    assert "--missing=-77" in warned(panel)


def test_a_code_among_volatile_returns_is_warned_of():
    assert "--missing=-66" in warned(read(changed(4 * PERCENT, 50, 0, -66)))


@pytest.mark.parametrize("code", [0.0001, 0.01, -98.99, 99, 999.9, -9999.99, -999999])
def test_a_lone_code_among_gross_returns_is_missing(code):
    assert_net(read(changed(1 + NET, 0, 1, code)), NET[1:])


def test_a_short_run_of_levels_is_warned_of_and_one_of_returns_is_not():
    levels = (1 + 0.1 * NET[:14]).add(0.05 * np.sin(0.8 * np.arange(14)), axis=0)
    assert "may be prices" in warned(read(levels))
    assert not read(levels, units="gross").warnings
    assert not read(NET[:14]).warnings


def test_a_pegged_exchange_rate_is_not_a_bill():
    with pytest.raises(InputError, match="exchange rates"):
        read((1 + 0.008 * np.sin(pd.Series(np.arange(120) / 9, DATES))).to_frame("chf"))


@pytest.mark.parametrize(
    ("name", "values", "kept"),
    [
        ("funds", 6 + MARKET.shift(fill_value=0), True),
        ("NumberOfStocks", 60 + MARKET.shift(fill_value=0), False),
        ("rf_1m", BILL, False),
        ("1M T-Bill", BILL, False),
        ("t30ret", BILL, False),
    ],
)
def test_which_columns_are_factors(name, values, kept):
    factors = save(pd.DataFrame({"mkt": MARKET, name: values}), "f.csv")
    assert (name in read_supplied(save(NET), factors=factors).factors["f"]) == kept


@pytest.mark.parametrize("name", ["sp500_excess", "market_premium", "MKT_RF_US"])
def test_excess_returns_are_seen_under_other_names_of_the_market(name):
    factors = save(pd.DataFrame({name: MARKET, "RF": BILL}), "f.csv")
    assert "--excess" in warned(read(EXCESS, factors=factors))
    assert not read(NET, factors=factors).warnings


def in_utc(days, zone):
    return days.tz_localize(zone).tz_convert("UTC")


def test_times_in_utc_in_other_spellings():
    paris = in_utc(DATES.to_timestamp(), "Europe/Paris").strftime("%m/%d/%Y %I:%M %p")
    assert_net(read(NET.set_axis(paris)))
    assert_net(read(NET.set_axis(in_utc(ENDS + pd.Timedelta("23:59:59"), "America/New_York"))))
    assert_net(read(NET.set_axis(in_utc(ENDS + pd.Timedelta("12h"), "UTC"))))
    tokyo = NET.set_axis(in_utc(DATES.to_timestamp(), "Asia/Tokyo").tz_localize(None))
    with pytest.raises(InputError, match="next-day"):
        read(tokyo)
    assert_net(read(tokyo, dates="next-day"))


def test_another_programs_day_numbers_in_a_workbook():
    def write(days):
        NET.set_axis((days - pd.Timestamp("1960")).days.rename("date")).to_excel("f.xlsx")

    write(ENDS)
    with pytest.raises(InputError, match="sas if it is 1995-01-31"):
        read("f.xlsx")
    assert_net(read("f.xlsx", dates="sas"))
    write(DATES.to_timestamp())
    assert "sas if it is 1995-01-01" in warned(read("f.xlsx"))


def test_a_long_table_named_by_an_identifier():
    numbered = NET.set_axis(["71", "72", "85", "90"], axis=1)
    long = numbered.rename_axis(columns="fund_id").stack().rename("ret").reset_index()
    assert_net(read(save(long, index=False)), numbered)


@pytest.mark.parametrize("how", ["mean", "last"])
@pytest.mark.parametrize("weekday", ["MON", "FRI"])
def test_a_week_counts_in_the_month_of_its_date(weekday, how):
    days = pd.date_range("1995-01-01", "2004-12-31", freq=f"W-{weekday}", name="date")
    weekly = pd.Series(np.sin(np.arange(len(days))), days, name="z")
    panel = extended(sdfbench.from_frame(NET), weekly, how)
    np.testing.assert_allclose(panel.frame["z"], weekly.groupby(days.to_period("M")).agg(how))


def test_a_manifest_does_not_repeat_the_notes_of_the_dataset_that_it_extends():
    quarterly = MARKET.groupby(DATES.asfreq("Q")).sum()
    save(quarterly.to_frame("z"), "z.csv")
    save(quarterly.to_frame("y"), "y.csv")
    Path("first.toml").write_text('extends = "us-quarterly"\nfiles = ["z.csv"]')
    Path("second.toml").write_text('extends = "first.toml"\nfiles = ["y.csv"]')
    catalogue = Catalogue(Workers())
    assert catalogue.dataset("us-quarterly").notes
    notes = file_notes(catalogue, Path("second.toml"), catalogue.dataset("second.toml"))
    assert [note.partition(":")[0] for note in notes] == ["z.csv", "y.csv"]


def element(kind, body):
    return struct.pack("<II", kind, len(body)) + body + bytes(-len(body) % 8)


def test_matlab_files_that_only_matlab_reads():
    savemat("f.mat", {"handle": np.array([[0xDD000000], [2], [1], [1], [1], [1]], np.uint32)})
    plain = Path("f.mat").read_bytes()
    # A table is saved as an opaque array, of class 17, which points into Matlab's own storage.
    texts = b"".join(element(1, text) for text in (b"returns", b"MCOS", b"table"))
    table = element(14, element(6, struct.pack("<II", 17, 0)) + texts + plain[128:])
    Path("f.mat").write_bytes(plain[:128] + table)
    with pytest.raises(InputError, match=r"holds a table .* writetable"):
        read("f.mat")
    Path("f.mat").write_bytes(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM" + bytes(384))
    with pytest.raises(InputError, match=r"format 7\.3\. Save it with"):
        read("f.mat")
