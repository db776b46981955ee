"""A DataFrame is data as its owner built it: a guess about one may warn, but never refuses."""

import numpy as np
import pandas as pd
import pytest

import sdfbench
from tests.data.invented import BILL, NET, PERCENT, assert_net, warned


@pytest.mark.parametrize("samples", [3, pytest.param(20, marks=pytest.mark.slow)])
@pytest.mark.parametrize("block", [1, 8])
def test_bootstrap_samples_of_a_dataset_keep_their_numbers(quarterly, block, samples):
    frame = quarterly.frame.dropna()
    assets = list(quarterly.asset_sets["size-value"])
    rng = np.random.default_rng(0)
    for _ in range(samples):
        starts = rng.integers(len(frame), size=(len(frame), 1))
        rows = (starts + np.arange(block)).ravel()[: len(frame)] % len(frame)
        drawn = frame.iloc[rows].set_axis(frame.index)
        panel = sdfbench.from_frame(drawn, assets=assets)
        pd.testing.assert_frame_equal(panel.frame, drawn, check_freq=False)
        np.testing.assert_array_equal(sdfbench.Sample(panel).returns, drawn[assets])
        assert sdfbench.run("capm", panel, draws=0, jobs=1).boards[0].rows[0].status == "ok"


@pytest.mark.parametrize("rows", [[0], [50], [20, 70], [20, 30, 40, 50, 60]])
@pytest.mark.parametrize(("returns", "loss"), [(NET, -0.66), (NET, -0.5123), (PERCENT, -77)])
def test_a_loss_that_looks_like_a_code_is_data(returns, loss, rows):
    frame = returns.copy()
    frame.iloc[rows, 1] = loss
    assert_net(sdfbench.from_frame(frame), frame / (100 if returns is PERCENT else 1))


@pytest.mark.parametrize(
    ("frame", "words"),
    [
        (6 * NET, "do not show whether"),
        (NET.assign(E=(1 + NET.A).cumprod()), "too steadily"),
        (PERCENT.assign(D=NET.D), "disagree"),
        ((NET * 700).round().clip(-99), "basis points"),
        (NET.assign(inflation=BILL), "does not look like a gross rate"),
    ],
)
def test_what_would_refuse_a_file_is_a_warning(frame, words):
    assert words in warned(sdfbench.from_frame(frame))


def test_a_stock_called_rf_is_an_asset_and_a_bill_is_not():
    stocks = NET.rename(columns={"A": "RF"})
    assert_net(sdfbench.from_frame(stocks), stocks)
    assert_net(sdfbench.from_frame(NET.assign(RF=BILL)))


def test_advice_names_the_arguments_of_from_frame(monthly):
    late = monthly.frame[["S1V1", "S5V5"]].add_prefix("my ").shift().dropna()
    given = {"extends": monthly, "assets": list(late.columns)}
    assert "pass **{'shift': -1}" in warned(sdfbench.from_frame(late, **given))
    assert not sdfbench.from_frame(late, shift=-1, **given).warnings
