"""A file or a DataFrame adds its columns to a dataset, which keeps all else."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sdfbench
from sdfbench import InputError, Sample
from tests.data.invented import (
    BILL,
    DATES,
    MARKET,
    NET,
    extended,
    join_supplied,
    read_supplied,
    said,
    save,
    warned,
)

QUARTERS = pd.period_range("1995Q1", periods=40, freq="Q", name="date")
MINE = pd.Series(MARKET.to_numpy()[:40], QUARTERS, name="mine")
BY_QUARTER = MARKET.to_numpy().reshape(40, 3)
KEPT = ("asset_sets", "start", "end", "windows", "scaling", "instruments", "look_ahead", "excess")


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def base():
    panel = sdfbench.load_dataset("us-quarterly")
    return replace(panel, look_ahead=("cy",), windows={"momentum": ("1970Q1", "2000Q4")})


def manifest(text, name="mine.toml"):
    Path(name).write_text(text)
    return sdfbench.load_dataset(name)


def assert_extends(panel, base):
    assert [getattr(panel, key) for key in KEPT] == [getattr(base, key) for key in KEPT]
    pd.testing.assert_frame_equal(panel.frame.drop(columns="mine"), base.frame, check_freq=False)
    np.testing.assert_allclose(panel.frame["mine"].dropna(), MINE)
    assert panel.frame["mine"].first_valid_index() == QUARTERS[0]
    assert panel.notes[: len(base.notes)] == tuple(base.notes)
    assert "no value of mine" in said(panel)


def test_every_route_keeps_the_dataset(base):
    path = save(MINE, "mine.csv")
    for add in (path, [Path(path)], MINE, MINE.to_frame()):
        assert_extends(extended(base, add), base)
    assert_extends(sdfbench.from_frame(MINE, extends=base), base)
    named = sdfbench.load_dataset("us-quarterly")
    assert_extends(sdfbench.from_frame(MINE.to_frame(), extends="us-quarterly"), named)
    assert_extends(manifest('extends = "us-quarterly"\nfiles = "mine.csv"'), named)
    assert_extends(manifest('extends = "mine.toml"', "again.toml"), named)
    assert extended(base, None) is base


@pytest.mark.parametrize("name", ["smb", "SMB", "Mkt-RF", "nodur"])
def test_a_clash_of_names_is_refused(base, name):
    with pytest.raises(InputError, match=f"has {name}, which us-quarterly already has"):
        extended(base, MINE.rename(name))


def test_two_files_may_not_clash_either(base):
    with pytest.raises(InputError, match="have the columns mine"):
        extended(base, [save(MINE, "a.csv"), save(MINE, "b.csv")])


def test_cay_is_marked_unless_the_user_says_otherwise(base):
    assert extended(base, MINE.rename("CAY")).look_ahead == ("cy", "cay")
    frame = NET.assign(cay=BILL)
    assert sdfbench.from_frame(frame).look_ahead == ("cay",)
    assert sdfbench.from_frame(frame, look_ahead=[]).look_ahead == ()
    save(frame)
    assert "look_ahead" in warned(manifest('files = "returns.csv"\nassets = ["A", "B"]'))


def test_a_manifest_may_add_assets_and_change_the_rest():
    save(100 * NET)
    save(100 * MARKET.rename("mine"), "mine.csv")
    panel = manifest(
        'extends = "us-quarterly"\naggregate = "compound"\nstart = "1996Q1"\nend = "2004Q4"\n'
        'files = ["returns.csv", {path = "mine.csv", units = "percent", aggregate = "last"}]\n'
        'assets = ["returns.csv", "tbill"]\nscaling = "mine"\nlook_ahead = "mine"'
    )
    sample = Sample(panel)
    assert sample.asset_names == ("A", "B", "C", "D", "tbill")
    np.testing.assert_allclose(sample["A"], (1 + NET.A.to_numpy()).reshape(40, 3).prod(1)[4:])
    np.testing.assert_allclose(sample["mine"], BY_QUARTER[4:, 2])
    assert (panel.name, panel.scaling, panel.look_ahead) == ("mine", "mine", ("mine",))
    assert "industries" in panel.asset_sets


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('extends = "us-quartely"', "Did you mean 'us-quarterly'"),
        ('extends = "mine.toml"', "leads back"),
        ('extends = "us-quarterly"\nexcess = true', "one kind"),
        ('extends = "us-quarterly"\nfrequency = "monthly"', "stays so"),
        ('extends = "us-quarterly"\n[assets]\nmomentum = ["S1V1"]', "already has the asset set"),
        ('extends = "us-quarterly"\naggregate = "total"', "Unknown `aggregate`"),
    ],
)
def test_a_bad_extension_names_the_fix(text, words):
    with pytest.raises(InputError, match=words):
        manifest(text)


@pytest.mark.parametrize(
    ("how", "written", "expected"),
    [
        ("compound", MARKET, (1 + BY_QUARTER).prod(1) - 1),
        ("compound", 100 * MARKET, (1 + BY_QUARTER).prod(1) - 1),
        ("compound", 1 + MARKET, (1 + BY_QUARTER).prod(1)),
        ("sum", MARKET, BY_QUARTER.sum(1)),
        ("mean", MARKET, BY_QUARTER.mean(1)),
        ("last", MARKET, BY_QUARTER[:, 2]),
    ],
)
def test_months_become_quarters(base, how, written, expected):
    found = extended(base, written.rename("mine"), how).frame["mine"].dropna()
    assert list(found.index) == list(QUARTERS)
    np.testing.assert_allclose(found, expected, atol=1e-12)


@pytest.mark.parametrize("how", ["compound", "sum", "mean", "last"])
def test_a_quarter_that_lacks_a_month_is_missing(base, how):
    panel = extended(base, MARKET.rename("mine").iloc[1:-1].drop(DATES[14]), how)
    lacking = QUARTERS.difference(panel.frame["mine"].dropna().index)
    assert list(map(str, lacking)) == ["1995Q1"] * (how != "last") + ["1996Q1", "2004Q4"]
    assert "as incomplete" in said(panel)


@pytest.mark.parametrize("how", ["sum", "mean", "last"])
def test_days_become_quarters_across_holidays_but_not_across_gaps(base, how):
    days = pd.bdate_range("1995-01-03", "1996-11-15")
    series = pd.Series(np.random.default_rng(0).normal(0, 0.01, len(days)), days, name="mine")
    series = series.drop(series["1995-06-05":"1995-06-30"].index).drop(pd.Timestamp("1995-07-04"))
    expected = series.groupby(series.index.to_period("Q")).agg(how)
    found = extended(base, series, how).frame["mine"].dropna()
    assert list(map(str, expected.index.difference(found.index))) == ["1995Q2", "1996Q4"]
    np.testing.assert_allclose(found, expected[found.index])


@pytest.mark.parametrize(
    ("add", "how", "words"),
    [
        (MARKET, None, "--aggregate"),
        (MARKET.groupby(DATES.year).sum(), "last", "annual, but quarterly"),
        (100 * (1 + MARKET).cumprod(), "compound", "only returns compound"),
        (MINE.set_axis(QUARTERS + 400), None, "No period is shared"),
        (MARKET.set_axis(pd.period_range("1995", periods=120, freq="W")), "sum", "straddle"),
    ],
)
def test_what_cannot_be_joined_is_refused(base, add, how, words):
    with pytest.raises(InputError, match=words):
        extended(base, add.rename("mine"), how)


def test_supplied_models_join_a_dataset_without_touching_its_columns(base):
    factors = save(100 * pd.DataFrame({"mkt_rf": MARKET, "q_me": NET.A, "RF": BILL}), "two.csv")
    sdf = (1 - MARKET).rename("capm")
    joined = join_supplied(base, sdf, factors, aggregate="sum", taken=["capm"])
    frame = joined.panel.frame
    pd.testing.assert_frame_equal(frame[base.frame.columns], base.frame)
    assert "q_me" not in frame
    np.testing.assert_allclose(
        frame[joined.factors["two"]["mkt_rf"]].dropna(), BY_QUARTER.sum(1), atol=1e-12
    )
    ((name, column),) = joined.sdfs.items()
    assert name != "capm"
    np.testing.assert_allclose(frame[column].dropna(), (1 - BY_QUARTER).prod(1))
    assert "--aggregate" in join_supplied(base, factors=factors).unusable["two"]


def test_score_aggregates_factors_and_the_bill_beside_them():
    returns = (1 + NET).groupby(DATES.asfreq("Q")).prod()
    factors = 100 * pd.DataFrame({"Mkt-RF": MARKET, "RF": BILL})
    supplied = read_supplied(returns, factors=factors, aggregate="compound")
    np.testing.assert_allclose(supplied.panel.frame["Mkt-RF"], (1 + BY_QUARTER).prod(1) - 1)
    np.testing.assert_allclose(supplied.bill, (1 + BILL.to_numpy()).reshape(40, 3).prod(1) - 1)
