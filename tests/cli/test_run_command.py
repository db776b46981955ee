"""sdfbench run, as a user meets it."""

import io
import subprocess
import sys

import pandas as pd
import pytest

TWO = "run --model capm --model ff3 --draws 49"
CONTRACT = """model status message warnings params n_params sdf hj hj_plus hj_aic p_white p_hansen
p_white_plus p_hansen_plus hj_interval p_spec in_confidence_set hj_out_of_sample p_placebo"""


@pytest.mark.usefixtures("drawn")
def test_every_format_holds_the_same_numbers(cli, tmp_path):
    result = cli(f"{TWO} --format json --out site")
    board = result.json["boards"][0]
    assert (result.code, result.json["schema"], board["n_obs"]) == (0, 1, 257)
    assert set(CONTRACT.split()) <= board["rows"][0].keys()
    assert (tmp_path / "site/results.json").read_text() == result.out
    assert (tmp_path / "site/index.html").exists()
    frame = pd.read_csv(io.StringIO(cli(f"{TWO} --format csv").out))
    assert frame.hj.tolist() == pytest.approx([row["hj"] for row in board["rows"]], rel=1e-14)
    for form, mark in (("table", "-----"), ("markdown", "|--"), ("latex", r"\toprule")):
        text = cli(f"{TWO} --format {form}").out
        assert mark in text
        assert text.index("0.313") < text.index("0.422")
    assert max(map(len, cli(TWO).out.splitlines())) <= 100


def test_the_answer_comes_first_and_warnings_only_on_request(cli):
    command = "run --model constant --model capm --model ff3 --model ccapm --draws 0"
    brief, verbose = cli(command), cli(f"{command} --verbose")
    assert brief.out.index("ff3 beats constant and capm") < brief.out.index("-----")
    assert "w weak factor (1)" in brief.out
    assert not brief.err
    assert "ccapm: A factor may be useless" in verbose.err
    assert "note:" in verbose.err


def test_columns_can_be_chosen_by_key_or_heading(cli):
    lines = cli(f"{TWO} --columns hj_plus,OOS,penalised").out.splitlines()
    assert ["model", "HJ+", "OOS", "penalised"] in [line.split() for line in lines]
    assert ["ff3", "0.325", "0.492", "0.365"] in [line.split() for line in lines]


def test_an_added_file_gives_a_model_its_column_and_its_notes_always_print(
    cli, tmp_path, quarterly
):
    quarterly.frame["hml"].rename("mine").to_csv(tmp_path / "mine.csv")
    (tmp_path / "idea.py").write_text(
        "from sdfbench import LinearModel\n"
        "class Idea(LinearModel):\n    name = 'idea'\n    factors = ['mkt_rf', 'smb', 'mine']\n"
    )
    result = cli("run --model idea.py --model ff3 --add mine.csv --draws 0 --format json")
    assert result.rows["idea"]["hj"] == pytest.approx(result.rows["ff3"]["hj"])
    assert "mine.csv" in result.err


def test_the_held_out_assets_are_the_datasets_others(cli):
    result = cli(f"{TWO} --model constant --model ccapm --format json")
    checks = {"constant": 0.7532, "capm": 0.7119, "ff3": 0.7575, "ccapm": 0.8164}
    assert {m: row["hj_held_out"] for m, row in result.rows.items()} == pytest.approx(
        checks, abs=1e-4
    )


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--model ff4", "or 'ff3'?"),
        ("--dataset us-quartely", "Did you mean 'us-quarterly'"),
        ("--dataset us-quarterly-full", "sdfbench data fetch"),
        ("--assets industry", "Did you mean 'industries'"),
        ("--model ff3:nonegative=true", "Did you mean 'nonnegative'"),
        ("--model ff3:nonnegative=perhaps", "must be true or false"),
        ("--model ezw-smd:weighting=identiy", "Did you mean 'identity'"),
        ("--model missing.py", "no plugin file"),
        ("--start 1953Q5", "1953Q5"),
        ("--start 1900Q1", "1949"),
        ("--start 2000Q1 --end 2001Q4", "8 periods"),
        ("--scaling cya", "Did you mean 'cy'"),
        ("--rank-by aicc", "Did you mean 'aic'"),
        ("--columns hj,whyte", "Did you mean 'p_white'"),
        ("--format jsn", "Did you mean 'json'"),
        ("--draws -1", "0 or more"),
        ("--block-length 200", "at most 128"),
        ("--jobs 0", "1 or more"),
        ("--suite none.toml", "Cannot read the suite"),
    ],
)
def test_bad_input_exits_2_and_names_the_fix(cli, arguments, words):
    result = cli(f"run {arguments}")
    assert (result.code, result.out) == (2, "")
    assert words in result.err
    assert "Traceback" not in result.err


def test_each_option_changes_the_answer(cli):
    base = "run --model scaled-ccapm --model ff3 --model capm --draws 199 --format json --jobs 1"
    plain = cli(base).rows
    changes = {
        "--seed 1": "p_white",
        "--bootstrap stationary": "p_white",
        "--block-length 12": "p_white",
        "--scaling rrel": "hj",
        "--conditional": "hj",
        "--assets industries": "hj",
        "--start 1960Q1": "hj",
        "--end 2010Q4": "hj",
        "--rank-by hj-plus": "rank",
        "--rank-by out-of-sample": "rank",
    }
    for option, key in changes.items():
        assert cli(f"{base} {option}").rows["scaled-ccapm"][key] != plain["scaled-ccapm"][key], (
            option
        )


def test_results_do_not_depend_on_jobs_or_order(cli):
    shared = "run --draws 49 --no-cache --format json --end 1985Q4"
    first = cli(f"{shared} --jobs 1 --model crra --model external-habit --model ff3").json
    second = cli(f"{shared} --jobs 2 --model ff3 --model external-habit --model crra").json
    for result in (first, second):
        del result["boards"][0]["command"]
    assert first["boards"] == second["boards"]


def test_a_suite_skips_only_its_optional_boards(cli, tmp_path):
    boards = '[[boards]]\ndataset = "us-monthly"\n[[boards]]\ndataset = "us-monthly-full"\n'
    (tmp_path / "suite.toml").write_text(boards)
    command = "run --suite suite.toml --model capm --draws 0 --format json"
    assert cli(command).code == 2
    (tmp_path / "suite.toml").write_text(boards + "optional = true\n")
    result = cli(command)
    assert [board["dataset"] for board in result.json["boards"]] == ["us-monthly"]
    assert "us-monthly-full are left out" in result.err


def test_listings_and_export(cli):
    assert {"ff3", "ezw-smd"} <= {
        m["name"] for m in cli("models list --format json").json["models"]
    }
    assert "not built" in cli("data list").out
    assert "size-value" in cli("data show us-quarterly").out
    exported = pd.read_csv(io.StringIO(cli("data export us-quarterly").out), index_col="date")
    assert exported.loc["1953Q1":"2017Q1", "consumption_growth"].count() == 257


def test_a_run_leaves_the_heavy_libraries_to_its_workers():
    code = "import sdfbench, sys; sdfbench.run('capm', draws=0); print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert not {"numba", "matplotlib", "scipy"} & set(done.stdout.split())


def test_help_imports_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "sdfbench", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {
        line.rpartition("|")[2].strip().partition(".")[0] for line in done.stderr.splitlines()
    }
    assert "typer" in imported
    assert not imported & {"numba", "matplotlib", "scipy", "pandas"}
