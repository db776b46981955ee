"""A result records what it read, and `verify` runs it again and names what has changed."""

import hashlib
import json
import shutil
from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sdfbench
import sdfbench_models
from sdfbench.api.provenance import versions
from sdfbench.results.comparison import Comparison
from tests.data.full import invented

FIXTURES = Path(__file__).parents[1] / "fixtures"
FILES = {
    "mine.py": """
from pathlib import Path
from sdfbench import LinearModel
import helper

class Mine(LinearModel):
    name = "mine"
    factors = (helper.FACTOR, (Path(__file__).parent / "data" / "second.txt").read_text())
""",
    "helper.py": "FACTOR = 'mkt_rf'",
    "data/second.txt": "smb",
    "more.toml": 'extends = "us-quarterly"\n[[files]]\npath = "data/signal.csv"',
    "suite.toml": '[[boards]]\ndataset = "more.toml"\nmodels = ["mine.py"]',
    "track.toml": 'dataset = "us-quarterly"\nassets = "size-value"\nstart = "1990Q1"',
}
WITH_AN_OPTION = """
from sdfbench import LinearModel, Option

class Mine(LinearModel):
    name = "mine"
    second = Option("cma", "The second factor.")

    def build_factors(self, data):
        return {"first": data["mkt_rf"], "second": data[self.second]}
"""
PLUGIN = ["mine.py", "data/second.txt", "helper.py"]
SIGNAL = "data/signal.csv"


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch, quarterly):
    quick = [m for m in sdfbench_models.sdfbench_models() if m.name in ("constant", "capm", "ff3")]
    monkeypatch.setattr(sdfbench_models, "sdfbench_models", sdfbench.hookimpl(lambda: quick))
    folder = tmp_path / "project"
    (folder / "data").mkdir(parents=True)
    for name, text in FILES.items():
        (folder / name).write_text(text)
    frame = quarterly.frame["1953":]
    frame["hml"].rename("signal").to_csv(folder / SIGNAL)
    frame[["S1V1", "S1V5", "S5V1", "S5V5", "tbill"]].to_csv(folder / "returns.csv")
    return folder


@pytest.fixture
def store(cli, project, monkeypatch):
    """Store a command's JSON, or a report's, as out/results.json in the project."""
    monkeypatch.chdir(project)

    def run(made):
        if isinstance(made, str):
            result = cli(f"{made} --format json")
            assert result.code == 0, result.err
        text = result.out if isinstance(made, str) else made.render("json")
        (project / "out").mkdir(exist_ok=True)
        (project / "out/results.json").write_text(text)
        return json.loads(text)

    return run


def edit(path):
    if path.suffix == ".csv":
        frame = pd.read_csv(path, index_col=0)
        frame.iloc[200, 0] += 0.05
        frame.to_csv(path)
    else:
        changes = {"mkt_rf": "mom", "smb": "hml", "1990Q1": "1991Q1"}
        text = path.read_text()
        path.write_text(next(text.replace(a, b) for a, b in changes.items() if a in text))


def case(command, inputs, edited, quick=False):
    marks = [] if quick else [pytest.mark.slow]
    return pytest.param(command, inputs, edited, id=command.split()[0], marks=marks)


@pytest.mark.parametrize(
    ("command", "inputs", "edited"),
    [
        case("factors --model mine.py", PLUGIN, "data/second.txt", quick=True),
        case(
            "run --suite suite.toml --draws 9",
            ["suite.toml", "more.toml", SIGNAL, *PLUGIN],
            "helper.py",
        ),
        case("fit mine.py --draws 3", PLUGIN, "helper.py"),
        case(
            f"score --returns returns.csv --factors {SIGNAL}:use=signal --draws 9",
            ["returns.csv", SIGNAL],
            "returns.csv",
        ),
        case(f"screen {SIGNAL} --base capm --draws 99", [SIGNAL], SIGNAL),
        case("benchmark --track track.toml --draws 9", ["track.toml"], "track.toml"),
        case(
            "portfolio --dataset more.toml --predictor signal --bandwidth 2 --draws 0",
            ["more.toml", SIGNAL],
            SIGNAL,
        ),
        case("recover --model mine.py --periods 100 --reps 2", PLUGIN, "helper.py"),
    ],
)
def test_each_kind_of_result_verifies_until_an_input_is_edited(
    cli, store, project, monkeypatch, command, inputs, edited
):
    listed = store(command)["provenance"]["inputs"]
    digests = {name: hashlib.sha256((project / name).read_bytes()).hexdigest() for name in inputs}
    assert {one["path"]: one["sha256"] for one in listed} == digests
    monkeypatch.chdir(project.parent)
    passed = cli("verify project/out --jobs 1")
    assert (passed.code, passed.out[:13], "change" in passed.out) == (0, "Verified: all", False)
    edit(project / edited)
    failed = cli("verify project/out --jobs 1 --format json")
    assert (failed.code, [change["name"] for change in failed.json["changes"]]) == (1, [edited])
    assert failed.json["differences"]


@pytest.mark.slow
def test_a_replication_verifies_until_its_dataset_is_built(cli, store, tmp_path):
    stored = store("replicate lustig-van-nieuwerburgh-verdelhan --draws 2")
    assert stored["provenance"]["datasets"]["us-quarterly-full"] is None
    assert cli("verify out").code == 0
    sdfbench.build_datasets(invented.write_published(tmp_path / "files"))
    assert "us-quarterly-full was not built then" in " ".join(cli("verify out").out.split())


def test_a_revised_or_missing_dataset_is_named(store, tmp_path, home):
    sdfbench.build_datasets(invented.write_published(tmp_path / "files"))
    stored = store("factors --model capm --dataset us-monthly-full")
    assert stored["provenance"]["inputs"] == []
    [table] = (home / "datasets").glob("us-monthly-full.*.csv")
    frame = pd.read_csv(table, index_col=0)
    frame.assign(mkt_rf=frame["mkt_rf"] * 1.1).to_csv(table)
    report = sdfbench.verify("out")
    assert (report.agrees, [(c.kind, c.name) for c in report.changes]) == (
        False,
        [("data", "us-monthly-full")],
    )
    shutil.rmtree(home / "datasets")
    assert "'us-monthly-full' is not built" in sdfbench.verify("out").obstacle


def test_the_numbers_decide_and_a_change_is_named_either_way(cli, store, project):
    stored = store("factors --model mine.py")
    (project / "helper.py").write_text(FILES["helper.py"] + "  # A comment.")
    stored["provenance"]["versions"]["numpy"] = "0.1"
    (project / "out/results.json").write_text(json.dumps(stored))
    result = cli("verify out --format json")
    assert (result.code, [c["name"] for c in result.json["changes"]]) == (0, ["helper.py", "numpy"])
    stored["models"][0]["ols"]["r2"] *= 1.0001
    (project / "out/results.json").write_text(json.dumps(stored))
    assert list(sdfbench.verify("out").to_frame()["where"]) == ["models[mine].ols.r2"]
    assert cli("verify out --tolerance 0.001").code == 0
    (project / "mine.py").unlink()
    result = cli("verify out")
    assert (result.code, "mine.py is missing" in result.out) == (1, True)


def test_inputs_are_found_beside_a_moved_result_or_where_it_was_made(store, project, monkeypatch):
    store(f"factors --model capm --factors {SIGNAL}")
    copy = shutil.copytree(project, project.with_name("copy"))
    alone = shutil.copytree(project / "out", project.with_name("alone"))
    edit(copy / SIGNAL)
    monkeypatch.chdir(copy)
    assert not sdfbench.verify("out")
    assert sdfbench.verify("out", folder="../project")
    assert sdfbench.verify(alone)
    assert Path.cwd() == copy


def test_a_call_from_python_is_repeated_with_its_own_values(store, project, monkeypatch):
    monkeypatch.syspath_prepend(project)
    (project / "my_class.py").write_text(WITH_AN_OPTION)
    models = [import_module("my_class").Mine(second="smb"), sdfbench_models.factors.Capm()]
    file = {"path": project / SIGNAL, "name": "renamed"}
    assets = np.array(["S1V1", "S1V5", "S3V3", "S5V1", "S5V5", "tbill"])
    store(sdfbench.factors(models, assets=assets, factors=file, lags=np.int64(1), jobs=1))
    assert sdfbench.verify("out", jobs=1).agrees
    edit(project / "my_class.py")
    report = sdfbench.verify("out", jobs=1)
    assert (report.agrees, [c.name for c in report.changes]) == (False, ["my_class.py"])


def test_data_that_were_held_in_memory_must_be_given_again(cli, store, quarterly):
    signal = quarterly.frame[["hml"]]
    store(sdfbench.factors("capm", factors=signal))
    result = cli("verify out --format json")
    assert (result.code, 'objects={"factors": ...}' in result.json["obstacle"]) == (1, True)
    assert sdfbench.verify("out", objects={"factors": signal}).agrees
    report = sdfbench.verify("out", objects={"factors": signal * 0.5})
    assert (report.agrees, [c.name for c in report.changes]) == (False, ["factors"])
    with pytest.raises(sdfbench.InputError, match="'lags'"):
        sdfbench.verify("out", objects={"lags": 3})


@pytest.mark.slow
def test_a_result_without_a_recorded_call_is_run_from_its_command(cli, store, project):
    stored = store("run --dataset more.toml --draws 9")
    released = ("versions", "seed", "draws", "command")
    stored["provenance"] = {key: stored["provenance"][key] for key in released}
    (project / "out/results.json").write_text(json.dumps(stored))
    assert cli("verify out --jobs 1").code == 0


@pytest.mark.slow
def test_a_result_of_the_first_release_differs_where_later_versions_corrected_it(cli):
    result = cli("verify --jobs 1 --format json", FIXTURES)
    keys = {difference["where"].rpartition(".")[2] for difference in result.json["differences"]}
    assert (result.code, "p_spec" in keys, "hj" in keys) == (1, True, False)
    assert "sdfbench" in [change["name"] for change in result.json["changes"]]


@pytest.mark.parametrize(
    "origin",
    [
        {"command": "sdfbench cache clear"},
        {"command": "sdfbench run --out=written"},
        {"command": "echo run"},
        {"command": "sdfbench run --model '<Mine>'"},
        {"call": {"function": "clear_cache", "arguments": {}}},
        {"call": {"function": "run", "arguments": {"later": 1}}},
        {"call": {"function": "fit", "arguments": {}}},
        {"call": {"function": "run", "arguments": {"draws": {"kind": "later"}}}},
    ],
)
def test_only_a_call_that_makes_a_result_is_run(cli, tmp_path, origin):
    stored = json.loads((FIXTURES / "results.json").read_text(encoding="utf-8"))
    stored["provenance"] |= origin
    (tmp_path / "results.json").write_text(json.dumps(stored))
    result = cli("verify .")
    assert (result.code, "could not be run again" in result.out) == (1, True)
    assert cli("verify nowhere").code == 2


def test_the_citation_file_gives_this_version():
    text = (FIXTURES.parents[1] / "CITATION.cff").read_text(encoding="utf-8")
    assert f"\nversion: {versions()['sdfbench']}\n" in text


@pytest.mark.parametrize(
    ("now", "where"),
    [
        ([{"model": "new"}, {"model": "a", "hj": 1 + 1e-8, "sdf": [1, 2], "more": 3}], []),
        ([{"model": "a", "hj": None, "sdf": [2, 3]}], ["rows[a].hj", "rows[a].sdf[0]"]),
        ([{"model": "a", "hj": True, "sdf": [1]}], ["rows[a].hj", "rows[a].sdf"]),
        ([{"model": "b", "hj": 1.0, "sdf": [1, 2]}], ["rows[a]"]),
    ],
)
def test_records_are_matched_by_name_and_every_stored_number_must_recur(now, where):
    comparison = Comparison(1e-6)
    stored = [{"model": "a", "hj": 1.0000001, "sdf": [1, 2], "message": "Earlier words."}]
    comparison.compare({"rows": stored}, {"rows": now})
    assert [difference.where for difference in comparison.differences] == where
