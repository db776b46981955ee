"""Files of factors as models on each command, alone, joined and beside a base model."""

import hashlib
from pathlib import Path

import numpy as np
import pytest

import sdfbench
from sdfbench import FirstStage, LinearModel

WINDOW = "--start 1963Q3 --format json --jobs 1"


@pytest.fixture
def frame(quarterly, tmp_path):
    frame = quarterly.to_frame().loc["1963Q3":"2017Q1"]
    for name, columns in {
        "winners": {"mom": "WML"},
        "size": {"mkt_rf": "Mkt-RF", "smb": "SMB"},
        "value": {"mkt_rf": "MKT", "hml": "HML"},
    }.items():
        (100 * frame[list(columns)].rename(columns=columns)).to_csv(tmp_path / f"{name}.csv")
    assets = frame[list(quarterly.asset_sets["size-value"])]
    assets.to_csv(tmp_path / "returns.csv")
    return frame


@pytest.mark.parametrize(
    ("words", "name", "same"),
    [
        ("--factors winners.csv --base ff3", "ff3+winners", "carhart"),
        ("--factors size.csv --factors value.csv --join", "size+value", "ff3"),
        ("--factors value.csv --factors size.csv --join --base capm", "capm+value+size", "ff3"),
        ("--factors size.csv:use=SMB,name=small --factors value.csv --join", "small+value", "ff3"),
    ],
)
def test_files_make_the_same_model_as_a_built_in_one(cli, frame, words, name, same):
    rows = cli(f"run --model {same} {words} --draws 0 {WINDOW}").rows
    assert rows[name]["sdf"] == pytest.approx(rows[same]["sdf"])
    assert rows[name]["n_params"] == rows[same]["n_params"]
    fitted = cli(f"fit {words} --draws 0 {WINDOW}")
    assert fitted.rows[name]["hj"] == pytest.approx(rows[same]["hj"])
    assert words.split()[1] in fitted.json["provenance"]["command"]
    built_in, own = cli(f"factors --model {same} {words} {WINDOW}").json["models"]
    assert (own["model"], own["grs"]) == (name, pytest.approx(built_in["grs"]))
    premia = [sorted(p["estimate"] for p in one["ols"]["premia"]) for one in (own, built_in)]
    assert premia[0] == pytest.approx(premia[1])


def test_score_takes_a_base_from_another_file(cli, frame):
    files = "--returns returns.csv --factors size.csv --factors value.csv --draws 0"
    joined = cli(f"score {files} --join {WINDOW}").rows["size+value"]
    based = cli(f"score {files} --base ff3 {WINDOW}").rows["ff3+value"]
    expected = sdfbench.run("ff3", start="1963Q3", draws=0, jobs=1).boards[0].rows[0].hj
    assert [joined["hj"], based["hj"]] == pytest.approx([expected, expected])


class Staged(LinearModel):
    name = "staged"

    @FirstStage
    def mean(self, sample):
        return np.average(sample["smb"], weights=sample.weights)

    def build_factors(self, data):
        return {"square": (data["smb"] - self.mean) ** 2}


class StagedWithMomentum(Staged):
    name = "whole"

    def build_factors(self, data):
        return {**super().build_factors(data), "mom": data["mom"]}


def test_a_bases_first_stage_is_estimated_on_the_training_rows_alone(frame):
    found = sdfbench.run(
        StagedWithMomentum, factors=frame["mom"], base=Staged, start="1963Q3", draws=0, jobs=1
    )
    one, other = found.boards[0].rows
    assert {one.model, other.model} == {"whole", "staged+mom"}
    assert one.hj_out_of_sample == pytest.approx(other.hj_out_of_sample)


def test_a_base_may_be_a_plugin_file_with_options(cli, frame):
    Path("mine.py").write_text(
        "import sdfbench\nclass Mine(sdfbench.LinearModel):\n    name = 'mine'\n"
        "    factors = ['mkt_rf', 'smb', 'hml']\n"
    )
    words = "--factors winners.csv --base mine.py:nonnegative --model carhart:nonnegative"
    rows = cli(f"run {words} --draws 0 {WINDOW}").rows
    expected = rows["carhart:nonnegative=true"]["sdf"]
    assert rows["mine:nonnegative=true+winners"]["sdf"] == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("run --base ff3", "--base needs a file of factors"),
        ("run --join", "--join needs a file of factors"),
        ("run --factors size.csv --base crra", "linear in factors"),
        ("run --factors size.csv --base all", "takes one model"),
        ("fit ff3 --factors winners.csv", "write --base ff3"),
        ("fit --factors size.csv --factors value.csv", "Add --join"),
        ("fit", "Name the model"),
        ("fit size.csv", "write --factors size.csv"),
        ("run --use SMB", "names none"),
    ],
)
def test_what_makes_no_model_is_refused(cli, frame, words, said):
    result = cli(words)
    assert (result.code, said in result.err) == (2, True), result.err


def test_a_panel_knows_the_users_files_that_it_was_read_from(cli, frame):
    Path("mine.toml").write_text('extends = "us-quarterly"\nfiles = ["winners.csv:use=WML"]')
    assert sdfbench.load_dataset("mine.toml").inputs == {
        name: hashlib.sha256(Path(name).read_bytes()).hexdigest()
        for name in ("mine.toml", "winners.csv")
    }
    assert not sdfbench.load_dataset("us-quarterly").inputs
