"""Units, joins and refusals, through `score`'s reader, a manifest and a DataFrame."""

import numpy as np
import pandas as pd
import pytest

import sdfbench
from sdfbench import InputError, Sample
from sdfbench.data.tables import files, grid
from tests.data.invented import read_supplied

DATES = pd.period_range("1990-01", periods=120, freq="M", name="date")
NET = pd.DataFrame(np.random.default_rng(0).normal(0.01, 0.05, (120, 4)), DATES, list("ABCD"))


@pytest.fixture
def saved(tmp_path):
    def save(frame, name="returns.csv"):
        frame.to_csv(tmp_path / name)
        return tmp_path / name

    return save


@pytest.mark.parametrize(
    ("frame", "units"), [(100 * NET, "percent"), (NET, "decimals"), (1 + NET, "gross")]
)
def test_units_are_inferred_and_said(saved, frame, units):
    panel = read_supplied(saved(frame)).panel
    np.testing.assert_allclose(Sample(panel).returns, 1 + NET)
    assert f"read the returns as {units}" in " ".join(panel.notes)


def test_units_in_doubt_must_be_stated(saved):
    path = saved(6 * NET)
    with pytest.raises(InputError, match="Set --units"):
        read_supplied(path)
    np.testing.assert_allclose(
        Sample(read_supplied(path, units="percent").panel).returns, 1 + 0.06 * NET
    )


def test_files_join_on_periods_and_the_overlap_is_reported(saved):
    returns = NET.set_axis(DATES.to_timestamp())
    sdf = (1 - NET[["A"]]).set_axis(DATES.to_timestamp(how="end").normalize()).iloc[12:]
    supplied = read_supplied(saved(returns), saved(sdf, "sdf.csv"))
    sample = Sample(supplied.panel)
    np.testing.assert_allclose(sample[supplied.sdfs["A"]], 2 - sample.returns[:, 0])
    assert "1991-01 to 1999-12" in " ".join(supplied.panel.notes)


def test_excess_returns_passed_as_total_ones_are_flagged(saved):
    factors = pd.DataFrame({"Mkt-RF": NET.mean(axis=1), "RF": 0.002 + np.arange(120) / 30_000})
    paths = saved(NET), saved(100 * factors, "factors.csv")
    assert "--excess" in " ".join(read_supplied(paths[0], factors=paths[1]).panel.warnings)
    total = saved(NET.add(factors.RF, axis=0))
    assert "--excess" not in " ".join(read_supplied(total, factors=paths[1]).panel.warnings)


REFUSED = {
    "duplicate": (pd.concat([NET, NET.iloc[[5]]]), "1990-06"),
    "missing row": (NET.drop(DATES[5]), "no row for 1990-06"),
    "missing value": (NET.assign(B=NET.B.drop(DATES[5])), "no value of B for 1990-06"),
    "ruin": (NET.assign(B=NET.B.where(DATES[5] != DATES, -1.2)), "'B' in 1990-06.*below -100%"),
    "one scale": (NET.assign(C=100 * NET.C), "C looks like percent"),
    "too short": (NET.iloc[6:10], "4 periods"),
    "collinear": (NET.assign(D=(NET.A + NET.B) / 2), "D.*A.*B|A.*B.*D"),
    "prices": (100 * (1.01 + NET / 5).cumprod(), "look like prices"),
    "words": (NET.astype(object).assign(B=lambda f: f.B.where(DATES[5] != DATES, "0.0l")), "0.0l"),
    "two frequencies": (NET.set_axis([*map(str, DATES[:-2]), "2000Q1", "2000Q2"]), "2000Q1"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_refusals_name_the_cause(saved, case):
    frame, words = REFUSED[case]
    with pytest.raises(InputError, match=words):
        sdfbench.score(saved(frame))


def test_bad_factors_are_refused(saved):
    with pytest.raises(InputError, match="flat is constant"):
        sdfbench.score(saved(NET), factors=saved(NET[["A"]].assign(flat=1.0), "f.csv"))
    quarterly = NET[["A"]].iloc[:40].set_axis(pd.period_range("1990Q1", periods=40, freq="Q"))
    with pytest.raises(InputError, match="Mixed frequencies"):
        sdfbench.score(saved(NET), factors=saved(quarterly, "f.csv"))


@pytest.mark.parametrize(
    ("module", "limit"), [(files, "MAX_BYTES"), (grid, "MAX_COLUMNS"), (grid, "MAX_ROWS")]
)
def test_files_past_a_limit_are_refused(saved, monkeypatch, module, limit):
    monkeypatch.setattr(module, limit, 3)
    with pytest.raises(InputError, match="limit"):
        read_supplied(saved(NET))


def test_a_manifest_and_a_frame_give_the_same_dataset(saved, tmp_path):
    frame = 100 * NET.assign(**{"Mkt-RF": NET.mean(axis=1)})
    saved(frame)
    (tmp_path / "mine.toml").write_text('files = ["returns.csv"]\nassets = ["A", "B", "C", "D"]')
    for panel in (sdfbench.load_dataset(tmp_path / "mine.toml"), sdfbench.from_frame(frame)):
        np.testing.assert_allclose(Sample(panel).returns, 1 + NET)
        np.testing.assert_allclose(Sample(panel)["mkt_rf"], NET.mean(axis=1))


@pytest.mark.parametrize(
    ("manifest", "words"),
    [
        ('files = "returns.csv"\nasets = ["A"]', "Did you mean 'assets'"),
        ('files = "returns.csv"\nassets = ["A", "Z"]', "'Z'"),
        ('files = "other.csv"\nassets = ["A"]', "Cannot read"),
        ('files = "returns.csv"\nassets = ["A"]\nunits = "percent"', "belongs to a file"),
        ("schema = 2", "Upgrade sdfbench"),
        ("files = [", "not valid TOML"),
    ],
)
def test_a_bad_manifest_names_the_fix(saved, tmp_path, manifest, words):
    saved(NET)
    (tmp_path / "mine.toml").write_text(manifest)
    with pytest.raises(InputError, match=words):
        sdfbench.load_dataset(tmp_path / "mine.toml")
