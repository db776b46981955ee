"""Yields, levels, codes, counts, logs and excess returns are not taken for what they are not."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sdfbench
from sdfbench import InputError
from tests.data.invented import (
    BILL,
    DATES,
    EXCESS,
    MARKET,
    NET,
    PERCENT,
    assert_net,
    read,
    read_supplied,
    said,
    save,
    warned,
)

WALK = (NET - NET.mean()).cumsum()
EARLY = np.arange(120) < 12


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def with_bill(values, keys="", header="RATE", asset=True):
    save(PERCENT)
    save(values.to_frame(header), "bill.csv")
    Path("mine.toml").write_text(
        f'files = ["returns.csv", {{path = "bill.csv", rename = {{{header} = "tbill"}}{keys}}}]\n'
        f"assets = {['A', 'B', *['tbill'] * asset]}"
    )
    return sdfbench.load_dataset("mine.toml")


@pytest.mark.parametrize("asset", [True, False])
@pytest.mark.parametrize(("factor", "unit"), [(1200, "yearly-percent"), (12, "yearly-decimal")])
def test_a_yearly_yield_is_refused_and_the_advice_gives_the_bill(factor, unit, asset):
    with pytest.raises(InputError, match=unit):
        with_bill(factor * BILL, asset=asset)
    for keys in (f', column_units = {{tbill = "{unit}"}}', f', units = "{unit}"'):
        panel = with_bill(factor * BILL, keys, asset=asset)
        np.testing.assert_allclose(panel.frame["tbill"], 1 + BILL)
        assert not panel.warnings


def test_a_low_yield_is_known_by_its_name():
    with pytest.raises(InputError, match="yearly-percent"):
        with_bill(100 * BILL, header="TB3MS")
    with pytest.raises(InputError, match="yearly-percent"):
        with_bill(100 * BILL, header="Yield")


def test_a_yield_beside_returns_is_not_offered_the_unit_of_the_whole_file():
    with pytest.raises(InputError, match=":column_units=rf:yearly-percent") as refusal:
        read(PERCENT.assign(rf=1200 * BILL))
    assert "--units yearly" not in str(refusal.value)


@pytest.mark.parametrize("values", [1 + BILL, 100 * BILL])
def test_a_true_bill_passes_in_a_file_of_its_own(values):
    panel = with_bill(values)
    np.testing.assert_allclose(panel.frame["tbill"], 1 + BILL)
    assert not panel.warnings


@pytest.mark.parametrize("name", ["RF", "E"])
@pytest.mark.parametrize("write", [lambda r: r, lambda r: 100 * r, lambda r: 1 + r])
def test_a_true_bill_passes_beside_risky_returns(write, name):
    panel = read(write(NET.assign(**{name: BILL})))
    assert_net(panel, NET.assign(**{name: BILL}))
    assert not panel.warnings


def test_a_bill_on_another_scale_than_the_rest_is_caught():
    with pytest.raises(InputError, match="RF looks like gross"):
        read(PERCENT.assign(RF=1 + BILL))
    assert "pays almost nothing" in warned(read(PERCENT.assign(RF=BILL)))


LEVELS = {
    "growth of one": (1 + NET).cumprod(),
    "prices": 40 * (1 + NET).cumprod(),
    "log prices": 3 + WALK,
    "cumulative returns": (1 + NET).cumprod() - 1,
    "cumulative percent": 100 * WALK,
    "small cumulative returns": WALK / 20,
    "exchange rates": 0.7 * np.exp(WALK / 2),
    "exchange rates near one": np.exp(WALK / 3),
    "gross percent": 100 + PERCENT,
}


@pytest.mark.parametrize("rows", [24, 120])
@pytest.mark.parametrize("kind", LEVELS)
def test_levels_are_refused_whatever_their_size(kind, rows):
    with pytest.raises(InputError, match="look like prices") as refusal:
        read(LEVELS[kind].iloc[:rows])
    assert "yearly-" not in str(refusal.value)


@pytest.mark.parametrize("returns", [NET, PERCENT], ids=["decimal", "percent"])
@pytest.mark.parametrize("kind", LEVELS)
def test_one_level_among_returns_is_refused(kind, returns):
    with pytest.raises(InputError, match="E moves too steadily"):
        read(returns.assign(E=LEVELS[kind]["A"]))


def test_stated_units_win_with_a_warning():
    levels = LEVELS["growth of one"]
    panel = read(levels, units="percent")
    assert_net(panel, levels / 100)
    assert "like a price" in warned(panel)


def test_smoothed_returns_pass():
    smooth = NET.assign(D=NET.D.ewm(alpha=0.3).mean())
    assert smooth.D.autocorr() > 0.6
    assert_net(read(100 * smooth), smooth)


def test_a_level_as_a_factor_or_an_sdf_gets_a_warning():
    level = save(LEVELS["exchange rates near one"][["A"]], "level.csv")
    assert "moves like a level" in warned(read(NET, factors=level))
    assert "not cumulative" in warned(read(NET, sdfs=level))
    assert not read(NET, sdfs=save((1 / (1 + BILL)).to_frame("riskless"), "sdf.csv")).warnings


@pytest.mark.parametrize("count", [1, 12])
@pytest.mark.parametrize(
    ("returns", "code"),
    [(PERCENT, code) for code in (-99, -99.99, -66, -77, -88, -999, -9999, 999)]
    + [(NET, code) for code in (-99, -66, -0.9999, -99.99 / 100, -0.99, -0.66, -9.99)],
)
def test_codes_are_missing_values(returns, code, count):
    panel = read(returns.assign(D=returns.D.mask(np.arange(120) < count, code)))
    assert_net(panel, NET.iloc[count:])
    assert f"read {code:g} as missing ({count} in D)" in said(panel)


def test_several_codes_in_one_column_and_a_hole_that_one_makes():
    coded = PERCENT.copy()
    coded.iloc[:3, 3] = [-66, -77, -88]
    assert_net(read(coded), NET.iloc[3:])
    coded.iloc[50, 0] = -99
    with pytest.raises(InputError, match=r"no value of A for 1999-03.*-99, -88, -77, -66 as miss"):
        read(coded)


def test_a_code_in_a_factor_shortens_the_window():
    panel = read(NET, factors=save(MARKET.mask(EARLY, -99).to_frame("Traded"), "liq.csv"))
    assert panel.start == "1996-01"
    np.testing.assert_allclose(panel.frame["Traded"], MARKET[12:])


def test_ordinary_values_that_equal_a_code_are_data():
    percent = PERCENT.copy()
    percent.iloc[:4, 0] = [-0.99, -0.99, -9.99, -0.66]
    assert_net(read(percent), percent / 100)


@pytest.mark.parametrize(("returns", "code"), [(NET, -1), (PERCENT, -50), (1 + NET, 0.5)])
def test_a_code_of_the_users_own_is_refused_until_it_is_named(returns, code):
    coded = returns.assign(D=returns.D.mask(EARLY, code))
    with pytest.raises(InputError, match=f"--missing={code}"):
        read(coded)
    assert_net(read(coded, missing=[str(code)]), NET.iloc[12:])


def test_a_code_less_the_bill_is_refused():
    with pytest.raises(InputError, match=r"'D' is about -99\.3"):
        read(PERCENT.assign(D=PERCENT.D.mask(EARLY, -99 - 100 * BILL)), excess=True)


def test_missing_none_keeps_a_code_as_data():
    coded = PERCENT.assign(D=PERCENT.D.mask(EARLY, -66))
    panel = read(coded, missing="none", units="percent")
    assert_net(panel, coded / 100)
    assert "read as data" in warned(panel)


def test_a_lone_wild_value_gets_a_warning():
    factor = MARKET.mask(DATES == "1996-03", -9).rename("f")
    assert "'f' is -9 in 1996-03" in warned(read(NET, factors=factor))
    assert not read(NET.assign(D=NET.D.mask(DATES == "1996-03", -0.45))).warnings


def test_basis_points_are_not_taken_for_percent():
    with pytest.raises(InputError, match="basis points"):
        read((NET * 700).round())
    assert_net(read(PERCENT.round()), PERCENT.round() / 100)


def test_gaps_filled_with_zeros_get_a_warning():
    assert "'D' is 0 for 12 periods" in warned(read(NET.assign(D=NET.D.mask(EARLY, 0))))


def test_a_column_of_codes_alone_is_set_aside():
    panel = read(PERCENT.assign(Negative=-99.99, Other=-99))
    assert_net(panel)
    assert "set aside Negative, Other (no values)" in said(panel)
    Path("mine.toml").write_text('files = "returns.csv"\nassets = "returns.csv"')
    assert_net(sdfbench.load_dataset("mine.toml"))


def test_counts_are_set_aside_and_the_factors_are_named():
    counts = np.random.default_rng(0).integers(300, 1200, (3, 120))
    signal = pd.DataFrame(
        {"n_stocks": counts[0], "breadth": counts[1], "Nlong": counts[2] / 3, "ret": MARKET}
    )
    path = save(signal.assign(slump=(MARKET < -0.03) * 1), "signal.csv")
    supplied = read_supplied(save(NET.assign(nfirms=counts[0])), factors=path)
    assert list(supplied.factors["signal"]) == ["ret", "slump"]
    assert "the factors are ret, slump" in said(supplied.panel)
    assert "breadth holds only whole numbers" in warned(supplied.panel)
    assert_net(supplied.panel)
    chosen = read_supplied(save(NET), factors=path, use="ret,breadth")
    assert list(chosen.factors["signal"]) == ["ret", "breadth"]
    with pytest.raises(InputError, match="Did you mean 'breadth'"):
        read(NET, factors=path, use="ret,bredth")


@pytest.mark.parametrize(("factor", "unit"), [(1, "log"), (100, "log-percent")])
def test_logs_get_a_warning_whose_advice_is_right(factor, unit):
    logs = factor * np.log1p(NET)
    assert warned(read(logs.add_prefix("log_ret_"))).endswith(f"--units {unit}.")
    assert f"--units {unit}" in warned(read(save(logs, title="Continuously compounded\n\n")))
    assert_net(read(logs, units=unit))
    assert_net(read(logs, units="log"))
    assert not read(
        NET.set_axis(["Technology", "Logistics", "MaxRet", "index_ret"], axis=1)
    ).warnings


@pytest.mark.parametrize(
    "names", [("Mkt-RF", "RF"), ("R_MKT", "R_F"), ("mkt_excess", "risk_free"), ("RMRF", "rf")]
)
def test_excess_returns_are_noticed_under_any_name_of_the_market(names):
    factors = save(100 * pd.concat([MARKET, BILL], axis=1, keys=names), "factors.csv")
    Path("mine.toml").write_text('files = ["returns.csv", "factors.csv"]\nassets = "returns.csv"')
    supplied = read_supplied(save(EXCESS), factors=factors)
    assert "use --excess" in warned(supplied.panel)
    assert "use `excess`" in warned(sdfbench.load_dataset("mine.toml"))
    np.testing.assert_allclose(supplied.bill, BILL)
    assert not read(NET, factors=factors).warnings
    assert not sdfbench.load_dataset("mine.toml").warnings


def test_a_yearly_rate_among_factors_is_not_taken_for_a_months():
    factors = pd.DataFrame({"Mkt-RF": 100 * MARKET, "RF": 1200 * BILL}, DATES)
    supplied = read_supplied(NET, factors=factors)
    np.testing.assert_allclose(supplied.bill, BILL)
    assert "read RF as yearly rates in percent" in warned(supplied.panel)


@pytest.mark.parametrize("title", ["Monthly excess returns\n\n", "Long-short portfolios\n"])
def test_a_title_shows_excess_returns(title):
    assert "use --excess" in warned(read(save(EXCESS, title=title)))
    assert not read(save(EXCESS, title=title), excess=True).warnings
