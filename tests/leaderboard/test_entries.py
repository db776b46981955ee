"""A folder of entries: in the benchmark, in the preview's summary and on the site."""

import html
import json
import shutil
from contextlib import chdir
from dataclasses import replace
from pathlib import Path

import pytest

import sdfbench
import sdfbench_models
from leaderboard import entry_checks
from leaderboard.changes import changes
from leaderboard.guard import by_track, loss
from sdfbench.api.entries import read_entries
from sdfbench.execution.pool import Workers
from sdfbench.results.files import read_stored
from sdfbench.results.schema import InputFile
from sdfbench.tracks import Track

ENTRIES = Path(__file__).parents[2] / "leaderboard/entries"
PLUGIN = 'plugin = "model.py"'
TRACK = Track(name="small", dataset="us-quarterly", assets="size-value", start="1980Q1")
AUTHOR = "<b>An entrant</b>"


def add_entry(folder, date="2005-06-15", toml=("", ""), code=""):
    """Copy the template, fill it in, and replace one piece of its entry.toml."""
    shutil.copytree(ENTRIES / "_template", folder)
    text = (folder / "entry.toml").read_text().replace("2099-01-01", date)
    (folder / "entry.toml").write_text(text.replace("Your name", AUTHOR).replace(*toml))
    (folder / "model.py").write_text((folder / "model.py").read_text() + code)
    return folder


@pytest.fixture(scope="module", autouse=True)
def few_models():
    quick = [m for m in sdfbench_models.sdfbench_models() if m.name in ("constant", "capm", "ff3")]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sdfbench_models, "sdfbench_models", sdfbench.hookimpl(lambda: quick))
        yield


@pytest.fixture(scope="module")
def folder(tmp_path_factory, monthly, few_models):
    """Holds before.json with no entry, and after.json with five."""
    root = tmp_path_factory.mktemp("entries")
    shutil.copytree(ENTRIES / "_template", root / "entries/_template")
    with chdir(root):
        options = {"entries": "entries", "tracks": TRACK, "jobs": 1, "cache": False}
        Path("before.json").write_text(sdfbench.benchmark(**options, boards=False).render("json"))
        add_entry(root / "entries/my-idea")
        add_entry(root / "entries/broken", code="1 / 0")
        add_entry(root / "entries/abroad", toml=(PLUGIN, f'{PLUGIN}\ntracks = ["japan"]'))
        keys = 'factors = "f.csv:aggregate=compound"\nbase = "capm"'
        for name in ("filed", "garbled"):
            add_entry(root / "entries" / name, "2010-03-31", (PLUGIN, keys))
        monthly.frame["hml"].rename("value").to_csv("entries/filed/f.csv")
        Path("entries/garbled/f.csv").write_text("No table here.")
        Path("after.json").write_text(sdfbench.benchmark(**options, draws=0).render("json"))
    return root


@pytest.fixture
def before(folder):
    return read_stored(folder / "before.json")


@pytest.fixture
def after(folder):
    return read_stored(folder / "after.json")


def test_an_entry_is_self_reported_and_its_record_starts_after_its_date(after, folder):
    [standing] = after.standings
    row, filed = standing["my-idea"], standing["capm+filed"]
    assert (row.self_reported, row.submission.authors, filed.self_reported) == (
        True,
        [AUTHOR],
        True,
    )
    assert (row.since_publication.start, filed.since_publication.start) == ("2005Q3", "2010Q2")
    plugin = folder / "entries/my-idea/model.py"
    options = {"tracks": TRACK, "boards": False, "jobs": 1}
    alone = sdfbench.benchmark(plugin, split="2005Q3", **options).standings[0]["my-idea"]
    assert (row.score, row.since_publication) == (alone.score, alone.since_publication)
    assert after.boards[0]["capm+filed"].params.keys() >= {"mkt_rf", "value"}
    assert "entries/filed/f.csv" in [one.path for one in after.provenance.inputs]


def test_a_broken_entry_costs_only_its_own_row(before, after):
    [old], [new] = before.standings, after.standings
    assert {row.model for row in old.rows} == {"ff3", "capm", "constant"}
    for row in old.rows:
        assert new[row.model] == replace(row, rank=new[row.model].rank)
    statuses = {row.model: row.status for row in new.rows if row.status != "ok"}
    assert statuses == {"broken": "failed", "capm+garbled": "failed", "abroad": "not-applicable"}
    assert statuses == {r.model: r.status for r in after.boards[0].rows if r.status != "ok"}
    assert "ZeroDivisionError" in new["broken"].message


def test_an_entry_that_breaks_later_does_not_hold_its_track_back(after, folder):
    def lost(model):
        later = read_stored(folder / "after.json")
        later.standings[0][model].score = None
        return loss(*(by_track(results, None)["small"] for results in (after, later)))

    assert (lost("my-idea"), lost("ff3")) == ("", "ff3 could not be scored")


@pytest.mark.parametrize(
    ("toml", "words"),
    [
        (("licence", "license"), "Did you mean 'licence'"),
        (('licence = "MIT"', 'licence = " "'), "Give the entry's licence"),
        ((f'["{AUTHOR}"]', "[]"), "Give the entry's authors"),
        (("2005-06-15", '"June 2005"'), "Write it like 2025-06-30"),
        (("2005-06-15", "0205-06-15"), "Check its year"),
        (("2005-06-15", "2005-13-45"), "is not TOML"),
        ((PLUGIN, ""), "Give one of plugin"),
        ((PLUGIN, 'plugin = "other.py"'), "no other.py in the entry's own folder"),
        ((PLUGIN, 'factors = "../README.md"'), "no README.md in the entry's own folder"),
        ((PLUGIN, f'{PLUGIN}\nurl = "javascript:void(0)"'), "must be a web address"),
        ((PLUGIN, f'{PLUGIN}\ntracks = "montly"'), "Did you mean 'monthly'"),
        ((PLUGIN, f'{PLUGIN}\nbase = "capm"'), "goes only with `factors`"),
    ],
)
def test_a_fault_in_the_description_is_named(tmp_path, toml, words):
    add_entry(tmp_path / "mine", toml=toml)
    (tmp_path / "README.md").touch()
    with Workers(1) as workers:
        [entry] = read_entries(tmp_path, workers, [], ["monthly"])
    assert entry.label == "mine"
    assert words in entry.entrant.failure


def test_an_entry_is_one_model_and_takes_no_name_from_another(tmp_path):
    add_entry(tmp_path / "a-later", "2020-01-01", code="\n    name = 'shared'")
    add_entry(tmp_path / "b-earlier", "2010-01-01", code="\n    name = 'shared'")
    add_entry(tmp_path / "q4")
    add_entry(tmp_path / "two", code="\nclass Second(Entry):\n    name = 'second'")
    (tmp_path / "loose.py").touch()
    with Workers(1) as workers:
        entries = {e.label: e for e in read_entries(tmp_path, workers, ["q4"], [])}
    assert entries.pop("shared").folder.name == "b-earlier"
    reasons = {"a-later": "taken", "q4 (entry)": "taken", "two": "several", "loose.py": "a folder"}
    assert entries.keys() == reasons.keys()
    assert all(words in entries[name].entrant.failure for name, words in reasons.items())


def test_a_folder_that_is_not_there_is_bad_input(cli):
    result = cli("benchmark --entries nowhere")
    assert (result.code, "Cannot list the entries in nowhere" in result.err) == (2, True)


def test_the_preview_scores_and_checks_a_new_entry(folder, capsys):
    with chdir(folder):
        assert entry_checks.main(["before.json", "after.json"]) == 1
        summary = capsys.readouterr().out
        assert entry_checks.main(["after.json", "after.json"]) == 0
    faults, _, rest = summary.partition("## New entry")
    assert [line.split()[1] for line in faults.splitlines()[2:-1]] == ["broken:", "capm+garbled:"]
    assert ": my-idea (self-reported)" in rest
    assert r"By \<b>An entrant\</b>." in rest
    assert "From 2005Q3 to 2017Q1" in rest
    assert "of the model contract's" in rest
    ranks = changes(folder / "before.json", folder / "after.json")
    assert "my-idea (self-reported)" in ranks
    assert "Changed verdicts" not in ranks


def test_the_preview_doubts_a_change_under_an_old_date_and_an_unfilled_template(after, folder):
    later = read_stored(folder / "after.json")
    inputs = later.provenance.inputs
    inputs[:] = [
        InputFile(path=one.path, sha256="0") if one.path == "entries/filed/f.csv" else one
        for one in inputs
    ]
    found = entry_checks.review(after, later)
    assert (found.faults, "its date did not: f.csv" in str(found.document)) == ([], True)
    row = later.standings[0]["capm+filed"]
    row.submission = replace(row.submission, authors=["Your name"], date="2099-01-01")
    assert len(entry_checks.review(after, later).faults) == 2


def test_the_site_labels_an_entry_as_self_reported(folder, tmp_path):
    content = json.loads((folder / "after.json").read_text()) | {"boards": []}
    (tmp_path / "results.json").write_text(json.dumps(content))
    site = sdfbench.build_site(tmp_path / "results.json", tmp_path / "site").parent
    for page in ("index.html", "models/my-idea.html"):
        text = (site / page).read_text(encoding="utf-8")
        assert ("my-idea" in text, "self-reported" in text.lower()) == (True, True)
        assert AUTHOR not in text
    assert html.escape(AUTHOR) in text
