import hashlib
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sdfbench_data
from sdfbench import storage
from sdfbench.data.full import build_datasets
from sdfbench.data.full.store import csv_text, load, manifest_path
from sdfbench.errors import InputError
from tests.data.full import invented
from tests.data.full.invented import FRENCH, contents, french_text, write

QUARTERLY, MONTHLY = "us-quarterly-full", "us-monthly-full"
SIX = "french/6_Portfolios_2x3_CSV.zip"


def replace_french(folder, stem, frame):
    write(folder / f"french/{stem}_CSV.zip", invented.zipped("new.csv", french_text(frame)))


@pytest.mark.parametrize("name", [QUARTERLY, MONTHLY])
def test_a_registered_dataset_names_the_command_until_it_is_built(folder, name):
    dataset = next(d for d in sdfbench_data.sdfbench_datasets() if d.name == name)
    with pytest.raises(InputError, match=r"not built yet.*`sdfbench data fetch`.*build --from"):
        dataset.load()
    build_datasets(str(folder))
    panel = dataset.load()
    assert (panel.name, tuple(panel.instruments)) == (name, ("rrel", "spex"))
    assert set(panel.column_descriptions) == set(panel.frame)


def test_listing_datasets_imports_no_heavy_library():
    code = "import sys, sdfbench_data; sdfbench_data.sdfbench_datasets(); print(*sys.modules)"
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert not {"httpx", "python_calamine", "scipy"} & set(run.stdout.split())


def test_each_source_has_its_vintage_and_hash(folder):
    report = build_datasets(folder)
    table = report.to_frame().set_index("file")
    assert table["sha256"].to_dict() == {
        path.name: hashlib.sha256(content).hexdigest() for path, content in contents(folder).items()
    }
    assert table["vintage"]["6_Portfolios_2x3_CSV.zip"] == "CRSP 199511, data to 1995-11"
    assert {s for name in report.datasets for s in load(name).sources} == set(report.sources)
    assert "Section2All_xls.xlsx" not in [source.name for source in load(MONTHLY).sources]


def test_files_are_found_in_any_case_unzipped_and_a_folder_down(folder):
    build_datasets(folder)
    expected = load(QUARTERLY).frame
    (folder / SIX).unlink()
    write(folder / "other" / "6_PORTFOLIOS_2X3.CSV", french_text(FRENCH["6_Portfolios_2x3"]))
    (folder / "goyal/PredictorData.xlsx").rename(folder / "predictordata2031.XLSX")
    (folder / "fred/INDPRO.csv").unlink()
    write(folder / "INDPRO.zip", invented.zipped("INDPRO.csv", invented.fred_text()))
    write(folder / "6_Portfolios_2x3_daily.csv", "Another of French's files.")
    build_datasets(folder)
    assert load(QUARTERLY).frame.equals(expected)


def test_the_wider_files_are_found_under_their_published_names(folder):
    expected = build_datasets(folder).to_frame()["sha256"]
    for old, new in {
        "global-q/q5_factors_monthly.csv": "q5_factors_monthly_2031.csv",
        "stambaugh/liq_data.txt": "liq_data_1962_2031.txt",
        "goyal/PredictorData.xlsx": "Data2031.xlsx",
    }.items():
        (folder / old).rename(folder / new)
    write(folder / "data2020.csv", "A file of the user's own.")
    assert build_datasets(folder).to_frame()["sha256"].equals(expected)
    write(folder / "PredictorData2030.xlsx", invented.goyal_workbook())
    assert "PredictorData2030.xlsx" in set(build_datasets(folder).to_frame()["file"])


def test_a_dataset_has_the_sets_whose_files_are_there_or_is_not_built(folder):
    for publisher in ("jkp", "hkm"):
        shutil.rmtree(folder / publisher)
    report = build_datasets(folder)
    assert "asset-classes is not built" in " ".join(report.notes)
    panel = load("us-anomalies")
    assert (list(panel.asset_sets), panel.start) == (["anomalies"], "1990-04")
    assert "jkp/[usa]_[all_themes]" in panel.absent_columns["themes"]
    with pytest.raises(InputError, match=r"not built yet.*hkm/He_Kelly_Manela_Factors\.zip"):
        load("asset-classes")


def test_restricted_terms_and_mixed_crsp_formats_are_pointed_out(folder):
    assert "CRSP" not in " ".join(build_datasets(folder).notes)
    stem = "F-F_Momentum_Factor"
    newer = french_text(FRENCH[stem]).replace(b"199511 CRSP", b"202501 CRSP")
    write(folder / f"french/{stem}_CSV.zip", newer)
    notes = build_datasets(folder).notes
    (warning,) = [note for note in notes if "mix CRSP's old format" in note]
    assert "6_Portfolios_2x3" in warning
    assert stem not in warning
    assert "mix CRSP's old format" in " ".join(load(MONTHLY).notes)
    restricted = [note.partition(":")[0] for note in notes if "non-commercial" in note]
    assert restricted == ["us-anomalies", "asset-classes"]


def test_a_workbook_without_monthly_services_says_what_stands_in(folder):
    sheets = invented.bea_sheets()
    del sheets["T20803-M"]
    write(folder / "bea/Section2All_xls.xlsx", invented.workbook(sheets))
    assert "stockholder_growth takes two thirds" in " ".join(build_datasets(folder).notes)


def test_of_two_copies_the_publishers_folder_wins_or_else_the_user_is_asked(folder):
    write(folder / "old" / "6_Portfolios_2x3.csv", "Not this one.")
    assert "6_Portfolios_2x3_CSV.zip" in set(build_datasets(folder).to_frame()["file"])
    (folder / SIX).rename(folder / Path(SIX).name)
    with pytest.raises(InputError, match=r"Several files.*2x3_CSV\.zip.*old.6_Portfolios_2x3\.csv"):
        build_datasets(folder)


@pytest.mark.parametrize(
    ("name", "columns", "note"),
    [
        ("fred/INDPRO.csv", 1, "stockholder_growth is left out"),
        ("french/F-F_Research_Data_5_Factors_2x3_CSV.zip", 2, "rmw and cma are left out"),
        ("french/10_Industry_Portfolios_CSV.zip", 10, "six-industries-bill is left out"),
        ("global-q/q5_factors_monthly.csv", 4, "q_me, q_ia, q_roe and q_eg are left out"),
        ("french/25_Portfolios_5x5_CSV.zip", 25, "the 25 columns S1V1 to S5V5 are left out"),
    ],
)
def test_a_missing_optional_file_drops_only_its_columns(folder, name, columns, note):
    build_datasets(folder)
    whole = load(QUARTERLY).frame
    (folder / name).unlink()
    assert note in " ".join(build_datasets(folder).notes)
    rest = load(QUARTERLY).frame
    assert rest.shape[1] == whole.shape[1] - columns
    assert rest.equals(whole[rest.columns])


@pytest.mark.parametrize(
    ("name", "lost"),
    [
        ("bea/Section2All_xls.xlsx", {QUARTERLY}),
        ("goyal/PredictorData.xlsx", {QUARTERLY, MONTHLY}),
        (SIX, {QUARTERLY, MONTHLY}),
    ],
)
def test_a_missing_file_costs_only_the_datasets_that_need_it(folder, name, lost):
    (folder / name).unlink()
    report = build_datasets(folder)
    assert set(report.datasets) == {QUARTERLY, MONTHLY, "us-anomalies", "asset-classes"} - lost
    for dataset in lost:
        (note,) = [note for note in report.notes if note.startswith(f"{dataset} is not built")]
        assert f"It lacks {Path(name).name}. Download it from https://" in note
        assert note.endswith(f"save it as {folder / name}")


def test_a_folder_that_gives_no_dataset_is_refused_with_what_each_lacks(tmp_path):
    with pytest.raises(InputError, match=r"ftp/Japan_3_Factors_CSV\.zip") as caught:
        build_datasets(tmp_path)
    assert str(caught.value).count("is not built. It lacks") == 8
    with pytest.raises(InputError, match="is not a folder"):
        build_datasets(tmp_path / "absent")


def test_a_gap_in_the_default_assets_stops_only_their_datasets(folder):
    six = FRENCH["6_Portfolios_2x3"].copy()
    six.loc["1993-05", "BIG HiBM"] = -99.99
    replace_french(folder, "6_Portfolios_2x3", six)
    report = build_datasets(folder)
    assert "lack BigValue in 1993Q2" in report.notes[0]
    assert list(report.datasets) == ["us-anomalies", "asset-classes"]


def test_an_optional_series_that_ends_early_is_pointed_out(folder):
    replace_french(folder, "F-F_Momentum_Factor", FRENCH["F-F_Momentum_Factor"][:"1994-07"])
    assert "no value of mom for 1994Q3" in " ".join(build_datasets(folder).notes)


def test_files_with_no_period_in_common_are_refused(folder):
    six = FRENCH["6_Portfolios_2x3"]
    replace_french(folder, "6_Portfolios_2x3", six.set_axis(six.index - 240))
    report = build_datasets(folder)
    assert "no period from 1953Q1 to 2019Q4 in common" in report.notes[0]
    assert QUARTERLY not in report.datasets


def test_an_unreadable_file_damages_nothing(folder, home):
    build_datasets(folder)
    before = contents(home)
    write(folder / "lettau/cay_current.csv", "Not found")
    with pytest.raises(InputError, match=r"remove .*cay_current\.csv"):
        build_datasets(folder)
    assert contents(home) == before


@pytest.mark.parametrize("failing", [0, 1, 7])
def test_a_full_disk_at_any_write_damages_nothing(folder, home, monkeypatch, failing):
    build_datasets(folder)
    before = contents(home)
    written, write_atomically = [], storage.write_atomically

    def write_until_full(path, content):
        # What is on disk now is what a killed process would leave.
        assert before.items() <= contents(home).items()
        if len(written) == failing:
            raise OSError(28, "No space left on device")
        written.append(write_atomically(path, content))

    monkeypatch.setattr(storage, "write_atomically", write_until_full)
    (folder / "french/25_Portfolios_5x5_CSV.zip").unlink()
    with pytest.raises(InputError, match="No space left on device"):
        build_datasets(folder)
    assert contents(home) == before


def test_an_interrupt_between_the_manifests_leaves_each_whole(folder, home, monkeypatch):
    build_datasets(folder)
    replace = Path.replace

    def interrupt(path, target):
        if target == manifest_path(MONTHLY):
            raise KeyboardInterrupt
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", interrupt)
    (folder / "french/F-F_Momentum_Factor_CSV.zip").unlink()
    with pytest.raises(KeyboardInterrupt):
        build_datasets(folder)
    assert "mom" not in load(QUARTERLY).frame
    assert "mom" in load(MONTHLY).frame
    assert len(contents(home)) == 8


def test_building_again_mends_a_damaged_dataset(folder):
    build_datasets(folder)
    manifest_path(MONTHLY).write_text("name = ")
    with pytest.raises(InputError, match="must be built again"):
        load(MONTHLY)
    build_datasets(folder)
    assert load(MONTHLY).name == MONTHLY


@pytest.mark.parametrize("frequency", ["M", "Q", "Y"])
def test_a_table_is_stored_as_pandas_would_write_it(frequency):
    values = [[np.nan, 1 / 3, -2e-17], [1e22, np.nan, np.nan], [-0.0, 12345678901.5, 7.0]]
    periods = pd.period_range("1963", periods=3, freq=frequency)
    frame = pd.DataFrame(values, periods, ["banana", 'a, "b"', "c"])
    expected = frame.to_csv(index_label="date", float_format="%.10g", lineterminator="\n")
    assert csv_text(frame) == expected
