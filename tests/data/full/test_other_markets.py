"""The datasets of the regions and of corporate bonds."""

import numpy as np
import pandas as pd
import pytest

from sdfbench import Sample
from sdfbench.data.full import build_datasets
from sdfbench.data.full.store import load
from sdfbench.data.publishers import french, french_regions
from sdfbench.errors import InputError
from sdfbench_models import REPLACEABLE, sdfbench_models
from tests.data.full import invented
from tests.data.full.invented import BUNDLE, REGION, other_markets, write

BONDS, ZIP = "stocks-and-bonds", "dickerson/djm_data.zip"


def test_a_region_is_the_same_in_frenchs_layout_and_cut_down(tmp_path):
    for name, frame in REGION.items():
        whole = f"french/Europe_{name}_CSV.zip"
        write(tmp_path / whole, other_markets()[whole])
        write(tmp_path / f"Japan_{name}.csv", invented.dated(frame, "Date", "%Y%m"))
    assert list(build_datasets(tmp_path).datasets) == ["europe", "japan"]
    europe, japan = load("europe"), load("japan")
    assert europe.frame.equals(japan.frame)
    assert (europe.excess, europe.start) == (True, "1990-11")
    assert europe.sources[1].vintage == "Bloomberg 199511, data to 1995-11"
    assert japan.sources[1].vintage.startswith("taken as value-weighted")
    excess = REGION["25_Portfolios_ME_OP"].sub(REGION["3_Factors"]["RF"], axis=0) / 100
    held = europe.frame[list(europe.asset_sets["size-profitability"])]
    np.testing.assert_allclose(held, excess, atol=1e-12)
    for factor, sort, sign in (("mom", "Prior_12_2", 1), ("rmw", "OP", 1), ("cma", "INV", -1)):
        spread = REGION[f"6_Portfolios_ME_{sort}"] @ np.array([-1, 0, 1, -1, 0, 1]) / 200
        np.testing.assert_allclose(europe.frame[factor], sign * spread, atol=1e-12)


def test_a_file_of_equal_weights_alone_is_not_taken_as_cut_down(tmp_path):
    text = invented.french_text(REGION["25_Portfolios_ME_OP"]).replace(b"Value W", b"Equal W")
    with pytest.raises(InputError, match="has no table 'Value Weighted Returns'"):
        french_regions.FILES[3].read(write(tmp_path / "Europe.csv", text))


def test_the_bundle_is_the_same_zipped_and_loose_and_keeps_its_own_q_factors(tmp_path):
    write(tmp_path / "q5_factors_monthly.csv", invented.q_text())
    bundle = write(tmp_path / ZIP, other_markets()[ZIP])
    report = build_datasets(tmp_path)
    zipped = load(BONDS)
    assert [source.name for source in zipped.sources] == [bundle.name, "q5_factors_monthly.csv"]
    assert sum("non-commercial" in note for note in report.notes) == 1
    bundle.unlink()
    for name, text in invented.bundle_tables().items():
        write(tmp_path / name, text)
    build_datasets(tmp_path)
    assert load(BONDS).frame.equals(zipped.frame)
    assert [len(assets) for assets in zipped.asset_sets.values()] == [50, 33]
    for ours, theirs in {
        "rating_maturity_01": BUNDLE["bond_insample_test_assets_50_excess"]["1_y"],
        "cma": BUNDLE["traded_equity"]["CMA"],
        "q_ia": BUNDLE["traded_equity"]["R_IA"],
        "q_eg": invented.Q_FACTORS["R_EG"] / 100,
        "intermediary_capital": BUNDLE["nontraded"]["CPTL"],
    }.items():
        np.testing.assert_allclose(zipped.frame[ours], theirs, atol=1e-12)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (other_markets()[ZIP][:900], "not a readable zip"),
        (invented.zipped("a.csv", ""), "hold one"),
    ],
    ids=["cut-off", "other"],
)
def test_a_bundle_without_its_tables_is_refused(tmp_path, content, message):
    write(tmp_path / ZIP, content)
    with pytest.raises(InputError, match=message):
        build_datasets(tmp_path)


def test_japans_factors_from_the_six_portfolios_are_frenchs_own(raw, built):
    japan = built("japan").frame
    own = [("5_Factors", {"RMW": "rmw", "CMA": "cma"}), ("MOM_Factor", {"WML": "mom"})]
    for name, columns in own:
        path = raw / "user-files" / f"Japan_{name}.csv"
        theirs = french.read_french(path, columns, portfolios=False).frame
        assert theirs.corrwith(japan).dropna().min() > 0.999


def test_a_regional_sort_is_read_as_french_publishes_it(raw):
    path = raw / "user-files" / "Developed_25_Portfolios_ME_BE-ME.csv"
    first_table = pd.read_csv(path, skiprows=20, nrows=351, index_col=0)
    np.testing.assert_allclose(french_regions.FILES[1].read(path).frame, first_table / 100)


@pytest.mark.parametrize(
    ("name", "columns"),
    [
        ("sy4", ["MKTS", "SMB", "MGMT", "PERF"]),
        ("dhs3", ["MKTS", "PEAD", "FIN"]),
        ("bs6", ["MKTS", "SMB", "R_IA", "R_ROE", "HML_DEV", "MOMS"]),
        ("bond-capm", ["MKTB"]),
    ],
)
def test_each_models_sdf_is_linear_in_just_the_authors_columns(raw, built, name, columns):
    files = [raw / "dickerson" / f"traded_{kind}.csv" for kind in ("equity", "bond_excess")]
    factors = pd.concat(map(pd.read_csv, files), axis=1)[columns].assign(constant=1.0)
    sample = Sample(built(BONDS), "bonds+anomalies")
    sdf = next(m for m in sdfbench_models() if m.name == name)().fit(sample).sdf(sample)
    slopes = np.linalg.lstsq(factors, sdf, rcond=None)[0]
    np.testing.assert_allclose(factors @ slopes, sdf, atol=1e-7)
    assert np.abs(slopes).min() > 1e-4
    assert name in REPLACEABLE
