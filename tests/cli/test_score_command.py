"""sdfbench score, on invented files and on the publishers' own."""

import numpy as np
import pandas as pd
import pytest

from sdfbench import Sample
from sdfbench.model.supplied import SuppliedFactors
from sdfbench.scoring.point_estimate import estimate
from sdfbench.stats.specification import distance_interval
from tests.data.invented import read_supplied
from tests.markets import factor_market, plain_hj


@pytest.fixture
def market(tmp_path):
    returns, factors, sdf = factor_market(np.random.default_rng(1), 240, (0.2, 0.1))
    dates = pd.period_range("1990-01", periods=240, freq="M", name="date")
    for name, values, columns in (
        ("returns", 100 * (returns - 1), list("ABCDEFGH")),
        ("two", factors, ["f1", "f2"]),
        ("sdfs", np.column_stack([sdf, 1 - factors[:, 1] / 10]), ["true", "=wrong"]),
    ):
        pd.DataFrame(values, dates, columns).to_csv(tmp_path / f"{name}.csv")
    return returns, sdf


def test_series_and_factor_files_are_ranked_beside_the_constant(cli, market):
    returns, sdf = market
    result = cli("score --returns returns.csv --sdf sdfs.csv --factors two.csv --format json")
    rows = result.rows
    assert set(rows) == {"constant", "true", "=wrong", "two"}
    assert rows["true"]["hj"] == pytest.approx(plain_hj(sdf, returns))
    assert rows["two"]["hj"] < rows["true"]["hj"]
    assert (rows["two"]["n_params"], rows["true"]["n_params"]) == (3, None)
    assert "parameter count is not known" in " ".join(rows["true"]["warnings"])
    assert "read the returns as percent" in result.err


def test_excess_returns_are_weighed_by_their_covariance(cli, market):
    returns, sdf = market
    board = cli("score --returns returns.csv --sdf sdfs.csv --excess --draws 0 --format json")
    errors = sdf @ (returns - 1) / sdf.sum()
    expected = np.sqrt(errors @ np.linalg.solve(np.cov(returns.T, ddof=0), errors))
    assert board.rows["true"]["hj"] == pytest.approx(expected)
    assert board.json["boards"][0]["excess"]


def test_wrong_units_are_refused(cli, market):
    result = cli("score --returns returns.csv --units decimal")
    assert result.code == 2
    assert "below -100%" in result.err


def test_the_options_for_reading_reach_the_reader_and_the_recorded_command(cli, market, tmp_path):
    returns = pd.read_csv(tmp_path / "returns.csv", index_col=0)
    days = pd.date_range("1990-01", periods=240, freq="MS") - pd.Timestamp("1960")
    returns.iloc[:9, 0] = -123
    returns.set_axis(days.days.rename("date")).to_csv(tmp_path / "sas.csv")
    options = "--complete --dates sas --use A,B,C,D --missing -123"
    result = cli(f"score --returns sas.csv --factors two.csv {options} --draws 0 --format json")
    board = result.json["boards"][0]
    assert (board["asset_names"], board["start"]) == (["B", "C", "D"], "1990-01")
    assert options in result.json["provenance"]["command"]


def test_warnings_are_printed_as_warnings(cli, market, tmp_path):
    (tmp_path / "returns.csv").rename(tmp_path / "excess.csv")
    lines = cli("score --returns excess.csv --draws 0").err.splitlines()
    assert [line.partition(":")[0] for line in lines if "--excess" in line] == ["warning"]


def test_frenchs_files_as_downloaded(cli, raw):
    returns, factors = (
        raw / f"french/{name}_CSV.zip"
        for name in ("25_Portfolios_5x5", "F-F_Research_Data_Factors")
    )
    result = cli("score --draws 19 --format json --returns", returns, "--factors", factors)
    row = result.rows["F-F_Research_Data_Factors_CSV"]
    assert list(row["params"]) == ["intercept", "Mkt-RF", "SMB", "HML"]
    assert len(result.json["boards"][0]["asset_names"]) == 25
    assert row["hj"] < result.rows["constant"]["hj"]


def test_the_outside_excess_return_value_and_its_interval(raw):
    """The R package intrinsicFRP divides covariances by T - 1 and takes six lags."""
    factors = pd.read_csv(raw / "user-files/six-factors-1970-2021.csv").iloc[:, :4]
    returns = raw / "user-files/excess-returns-1970-2021.csv"
    supplied = read_supplied(returns, factors=factors, excess=True)
    model = SuppliedFactors("three", supplied.factors["factors"])
    found = estimate(model, Sample(supplied.panel))
    assert found.row.hj**2 == pytest.approx(0.2492524, abs=1e-7)
    arrays = found.sample.returns, factors.iloc[:, 1:].to_numpy()
    assert plain_interval(*arrays, ddof=1) == pytest.approx([0.1559376, 0.3417683], abs=1e-6)
    ours = np.square(distance_interval(found.pricing, lags=6))
    assert ours == pytest.approx(plain_interval(*arrays, ddof=0), abs=1e-7)


def plain_interval(returns, factors, ddof):
    r, f, n_obs = returns - returns.mean(0), factors - factors.mean(0), len(returns)
    weight, c = np.linalg.inv(r.T @ r / (n_obs - ddof)), r.T @ f / (n_obs - ddof)
    slopes = np.linalg.solve(c.T @ weight @ c, c.T @ weight @ returns.mean(0))
    errors = returns.mean(0) - c @ slopes
    squared, u = errors @ weight @ errors, r @ weight @ errors
    q = 2 * u * (1 - f @ slopes) - u**2 + squared
    variance = q @ q + 2 * sum((1 - k / 7) * q[k:] @ q[:-k] for k in range(1, 7))
    return squared + np.array([-1.959964, 1.959964]) * np.sqrt(variance) / n_obs
