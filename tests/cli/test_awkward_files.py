"""Invented files in the forms that users bring. Each figure is from pandas and numpy alone."""

import re
import shlex
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sdfbench

INPUTS = Path(__file__).parent.parent / "fixtures/inputs"
F = "--returns returns.csv --factors factors.csv"
SEVERAL = " ".join(f"--factors {name}.csv" for name in ("market", "smb", "hml", "bill"))


@pytest.fixture
def within(cli, tmp_path):
    """Copy a folder of inputs to where the commands run."""
    return lambda folder: shutil.copytree(INPUTS / folder, tmp_path, dirs_exist_ok=True)


def factors(cli, words):
    result = cli(f"factors {words} --format json --jobs 1")
    assert result.code == 0, result.err
    return result


def figures(result):
    """Return the first model's figures, with the size of its sample."""
    model = result.json["models"][0]
    sizes = {"n_obs": result.json["n_obs"], "n_assets": len(result.json["asset_names"])}
    return model | sizes | {"r2": model["ols"] and model["ols"]["r2"]}


def warnings_of(result):
    """Return the warnings about the files, without those about the estimates."""
    return " ".join(result.json["warnings"])


READ_AT_ONCE = [
    ("high-bill-daily", F, {"grs": 1.2963, "mean_absolute_alpha": 0.000209}, "RF is the risk"),
    ("high-bill-monthly", F, {"grs": 0.4483, "mean_absolute_alpha": 0.000662}, "RF is the risk"),
    ("date-pairs", F, {"grs": 0.5287, "n_obs": 120}, "under its own dates"),
    ("market-twice", F, {"grs": 0.4485, "squared_sharpe": 0.08184}, "left out rm"),
    ("model-in-several-files", f"--returns returns.csv {SEVERAL} --model ff3", {"grs": 0.4485}, ""),
    ("model-in-several-files", f"--returns returns.csv {SEVERAL} --join", {"grs": 0.4485}, ""),
    ("market-name", f"{F} --model ff3", {"grs": 0.4485}, ""),
    ("sheets", "--returns returns.csv --factors factors.xlsx --use USA", {"grs": 1.1935}, "joined"),
    (
        "sheets",
        "--returns returns.csv --factors factors.xlsx:table=MKT+SMB+HML+RF,use=USA",
        {"grs": 1.1935},
        "",
    ),
    ("long-by-market", f"{F}:use=A", {"squared_sharpe": 0.08184}, "whose market is A"),
    # This file's bill has five decimals, where the others' has six.
    ("one-file", "--returns data.csv --model ff3", {"grs": 0.4483, "n_assets": 6}, "mktrf, smb"),
    ("use-drops-bill", f"{F} --use Mkt-RF,SMB,HML", {"grs": 0.4485}, "RF is the risk"),
    ("bill-name", F, {"grs": 0.4485, "r2": 0.9913}, "rf_mon is the risk"),
    ("advice-fails", f"{F} --skip-gaps", {"grs": 1.2653, "n_obs": 38}, "2015-01, 2016-01"),
    ("spread-column", F, {"grs": 0.6550, "n_assets": 6}, "P6-P1 is P6 less P1"),
    ("stock-named-rf", F, {"grs": 0.6550, "n_assets": 6}, ""),
    (
        "stock-named-rf",
        "--returns returns.csv --factors factors_no_bill.csv",
        {"n_assets": 6},
        "",
    ),
    ("dates-lost", F, {"grs": 1.3338, "n_obs": 168}, "two-digit years"),
    ("overlapping-returns", "--returns one_month.csv --factors factors.csv", {"grs": 0.5560}, ""),
    ("no-dividends", "--returns portfolios.csv --factors factors.csv", {"grs": 1.2215}, ""),
    ("weekend-rows", F, {"grs": 1.0529, "n_obs": 220}, "88 days on which the market was shut"),
    ("unused-column", f"{F} --use port,ret", {"grs": 0.6550}, ""),
]


@pytest.mark.parametrize(("folder", "words", "expected", "note"), READ_AT_ONCE)
def test_the_right_figures_come_at_once(cli, within, folder, words, expected, note):
    within(folder)
    result = factors(cli, words)
    found = figures(result)
    assert {key: found[key] for key in expected} == pytest.approx(expected, rel=2e-3)
    assert found["grs"] == (pytest.approx(expected["grs"], abs=6e-5) if "grs" in expected else None)
    assert note in result.err
    assert not warnings_of(result)


WARNED = [
    ("market-total", F, "took Rf off Rm", {"grs": 0.4485}, None),
    ("yearly-bill", F, "If RF is in yearly rates", {}, {"grs": 0.4485}),
    ("month-off", F, "a month apart", {}, {"grs": 0.4485, "r2": 0.9913}),
    ("weeks-differ", "--returns returns_wed.csv --factors factors_fri.csv", "Wednesday", {}, None),
    (
        "two-bills",
        "--returns returns.csv --factors home.csv --factors abroad.csv",
        "The bills differ",
        {"grs": 0.6550},
        {"grs": 0.6550},
    ),
    ("units-change", F, "From 2008-01 on", {}, None),
    ("overlapping-returns", f"{F} --units decimal", "may overlap", {}, None),
    (
        "no-dividends",
        "--returns portfolios_Wout_Div.csv --factors factors.csv",
        "lack dividends",
        {},
        None,
    ),
]


@pytest.mark.parametrize(("folder", "words", "warning", "now", "as_advised"), WARNED)
def test_a_doubt_is_said_and_its_advice_settles_it(
    cli, within, folder, words, warning, now, as_advised
):
    within(folder)
    result = factors(cli, words)
    assert warning in warnings_of(result)
    assert {key: figures(result)[key] for key in now} == pytest.approx(now, abs=1e-4)
    if as_advised:
        mended = factors(cli, following(words, warnings_of(result)))
        assert {k: figures(mended)[k] for k in as_advised} == pytest.approx(as_advised, abs=2e-4)
        assert not warnings_of(mended)


def test_the_order_of_two_bills_does_not_matter_and_either_can_be_chosen(cli, within):
    within("two-bills")
    for keys, grs in (("", 0.6550), (":bill=RF", 3.4885)):
        result = factors(
            cli, f"--returns returns.csv --factors abroad.csv{keys} --factors home.csv"
        )
        assert result.json["models"][1]["grs"] == pytest.approx(grs, abs=1e-4)


def test_a_file_whose_units_changed_is_right_once_mended(cli, within):
    within("units-change")
    frame = pd.read_csv("factors.csv", index_col=0)
    frame.loc[:"2007-12"] /= 100
    frame.to_csv("factors.csv")
    assert figures(factors(cli, F))["grs"] == pytest.approx(0.6550, abs=1e-4)


def test_weeks_dated_by_their_mondays_join_those_dated_by_their_fridays(cli, within):
    within("weeks-differ")
    weekly = pd.read_csv("factors_fri.csv", index_col=0, parse_dates=True)
    noise = np.random.default_rng(0).normal(0, 0.003, (len(weekly), 5))
    returns = pd.DataFrame(noise, weekly.index).add(weekly["Mkt-RF"] + weekly["RF"], axis=0)
    returns.add_prefix("P").shift(-4, freq="D").to_csv("mondays.csv")
    result = factors(cli, "--returns mondays.csv --factors factors_fri.csv")
    assert (result.json["n_obs"], warnings_of(result)) == (len(weekly), "")
    assert "its rows 2014-12-29 to" in result.err


def test_a_header_of_four_rows_tells_two_columns_apart(cli, within):
    within("repeated-header")
    Path("mine.toml").write_text('extends = "us-monthly"\nfiles = ["macro.csv"]')
    row = sdfbench.load_dataset("mine.toml").frame.loc["1963-08"]
    assert list(row[-3:].items()) == [
        ("Value", 96.94),
        ("Real Index Level Price", 96.73),
        ("Real Total Return Price", 97.23),
    ]
    assert cli("run --dataset us-monthly --model capm --draws 0 --add macro.csv").code == 0


def test_weekly_returns_are_refused_with_no_advice_to_compound_them(cli, within):
    within("advice-fails")
    result = cli("factors --returns factors.csv --excess --use SMB,HML --factors weekly.csv")
    assert result.code == 2
    assert "weekly returns cannot become monthly" in result.err
    assert "--aggregate" not in result.err


def following(words, message):
    """Change a command as the first piece of advice in a message says."""
    if keyed := re.search(r"give the file as (\S+?)[.;]?(\s|$)", message):
        [spec] = shlex.split(keyed[1])
        return re.sub(rf"{re.escape(spec.partition(':')[0])}\S*", spec, words)
    if origin := re.search(r"(\w+) if it is 1963-07", message):
        return f"{words} --dates {origin[1]}"
    flag = re.search(r"--use \S+\w|--missing=\S+\d|--skip-gaps|--units", message)
    assert flag, message
    return f"{words} {flag[0]} decimal" if flag[0] == "--units" else f"{words} {flag[0]}"


MONTHLY = "--dataset us-monthly --start 1963-07 --end 1968-06"
QUICK = "--draws 0 --jobs 1"
READERS = {
    "run --add": f"run {MONTHLY} {QUICK} --model capm --add",
    "run --factors": f"run {MONTHLY} {QUICK} --model capm --factors",
    "run --sdf": f"run {MONTHLY} {QUICK} --model capm --sdf",
    "fit": f"fit {MONTHLY} {QUICK} --factors",
    "factors": f"factors {MONTHLY} --jobs 1 --model capm --factors",
    "score": f"score --returns assets.csv --end 1968-06 {QUICK} --factors",
    "portfolio": f"portfolio {MONTHLY} --draws 0 --bandwidth 1 --add",
    "screen": "screen --track monthly --start 1963-07 --end 1968-06 --draws 99",
    "benchmark": "benchmark --track monthly --jobs 1 --factors",
}
SLOW = pytest.mark.slow


@pytest.mark.parametrize("file", ["day_numbers.csv", "repeated_value.csv", "long.csv"])
@pytest.mark.parametrize(
    "reader", [pytest.param(name, marks=SLOW if name == "benchmark" else ()) for name in READERS]
)
def test_the_advice_of_a_refusal_works_on_each_command(cli, within, monthly, reader, file):
    within("option-not-on-command")
    monthly.frame[list(monthly.asset_sets["size-value"])].to_csv("assets.csv")
    words = f"{READERS[reader]} {file}"
    refusal = cli(words)
    assert (refusal.code, file in refusal.err) == (2, True), refusal.err
    answer = cli(following(words, refusal.err))
    assert answer.code == 0, answer.err
    assert answer.out
    assert reader == "benchmark" or "not applicable" not in answer.out


@pytest.mark.parametrize("command", ["factors --jobs 1", f"score {QUICK}"])
@pytest.mark.parametrize(
    ("folder", "words"),
    [
        ("long-by-market", F),
        ("long-by-market", f"{F} --use MKT,SMB,HML"),
        ("advice-fails", F),
        ("overlapping-returns", F),
        ("unused-column", F),
    ],
)
def test_the_advice_of_a_refusal_works_on_ones_own_returns(cli, within, command, folder, words):
    within(folder)
    refusal = cli(f"{command} {words}")
    assert refusal.code == 2
    answer = cli(f"{command} {following(words, refusal.err)}")
    assert answer.code == 0, answer.err


def test_day_1277_is_july_1963_in_a_file_in_a_flag_and_in_a_manifest(cli, within):
    within("option-not-on-command")
    Path("mine.toml").write_text('extends = "us-monthly"\nfiles = ["day_numbers.csv"]')
    refusal = cli("data export mine.toml").err
    assert "`dates`" in refusal
    assert "--dates" not in refusal
    Path("mine.toml").write_text('extends = "us-monthly"\nfiles = ["day_numbers.csv:dates=sas"]')
    assert str(sdfbench.load_dataset("mine.toml").frame["X"].first_valid_index()) == "1963-07"
    for words in ("day_numbers.csv:dates=sas", "day_numbers.csv --dates sas"):
        assert "added X, 1963-07 to" in cli(f"{READERS['run --add']} {words}").err
