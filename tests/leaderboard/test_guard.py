"""Publishing keeps the last result of a track that could not be refreshed, and no series."""

import datetime
import json
import re
from copy import deepcopy
from pathlib import Path

import pytest

import sdfbench
from leaderboard.guard import main
from sdfbench.api.withholding import without_series
from sdfbench.data.full.addresses import DEFAULTS
from sdfbench.data.publishers import FILES
from sdfbench.results.files import read_stored
from tests.data.full.server import body, serving

ROOT = Path(__file__).parents[2]
STORED = json.loads((ROOT / "tests/fixtures/results.json").read_text(encoding="utf-8"))
EARLIER = "2020-05-17"


def results(*tracks, version=1, score=0.5, dataset="europe"):
    """Return a stored result in which each of `tracks` has the one board of the fixture."""
    board = STORED["boards"][0]
    rows = [{"model": "capm", "score": 0.1, "scores": [0.1]}]
    rows += [{"model": "ff3", "score": score, "scores": [score]}]
    rows += [{"model": "constant", "score": 0.0, "scores": [0.0]}]
    standing = {"version": version, "boards": ["three"], "verdict": ["ff3 leads."], "rows": rows}
    return STORED | {
        "standings": [standing | {"track": name} for name in tracks],
        "boards": [board | {"track": name, "dataset": dataset} for name in tracks],
    }


@pytest.fixture
def publish(tmp_path):
    """Run the guard on new results. What it writes is then online, as if made on `EARLIER`."""
    folder, out = tmp_path / "results", tmp_path / "published.json"
    (folder / "benchmark").mkdir(parents=True)

    def run(new, *flags, reply=None):
        (folder / "benchmark/results.json").write_text(json.dumps(new))
        server.replies = {"published.json": [reply]} if reply else {}
        if code := main([f"{server.root}/published.json", str(folder), str(out), *flags]):
            return code
        today = str(datetime.datetime.now(datetime.UTC).date())
        server.files["published.json"] = out.read_text().replace(today, EARLIER).encode()
        return {
            name: t["date"] == today for name, t in json.loads(out.read_text())["tracks"].items()
        }

    with serving() as server:
        yield run


@pytest.mark.usefixtures("drawn")
def test_a_missing_track_keeps_its_dated_result_for_as_long_as_it_is_missing(publish, tmp_path):
    assert publish(results("a", "b")) == {"a": True, "b": True}
    new = results("a", score=0.7) | {"skipped": ["The track b is left out.", "Another remark."]}
    for _ in range(2):
        assert publish(new) == {"a": True, "b": False}
    index = sdfbench.build_site(sorted((tmp_path / "results").iterdir()), tmp_path / "site")
    page = index.read_text(encoding="utf-8")
    dated = [p.stem for p in index.parent.glob("tracks/*.html") if EARLIER in p.read_text("utf-8")]
    assert (page.count(f"Last refreshed on {EARLIER}."), dated) == (1, ["b"])
    assert f"The track b keeps its result of {EARLIER}" in page
    assert ("b is left out" in page, "Another remark." in page) == (False, True)
    standings = json.loads((tmp_path / "site/standings.json").read_text())["standings"]
    assert [(s["track"], s["rows"][1]["score"]) for s in standings] == [("a", 0.7), ("b", 0.5)]
    assert publish(results("a", "b")) == {"a": True, "b": True}
    assert not list((tmp_path / "results").glob("kept-*"))


@pytest.mark.parametrize(
    ("new", "flags", "refreshed"),
    [
        (results("a", score=None), [], {"a": False}),
        (results("a", score=None), ["--allow-less"], {"a": True}),
        (results("a", score=None, version=2), [], {"a": True}),
        (results("b"), ["--allow-less"], {"b": True}),
    ],
)
def test_a_lost_score_keeps_the_track_unless_it_is_deliberate(publish, new, flags, refreshed):
    publish(results("a"))
    assert publish(new, *flags) == refreshed


@pytest.mark.parametrize("reply", [body(b"{}", 503), body(b"<html>"), body(b'{"tracks": []}')])
def test_an_unreadable_site_is_replaced_only_on_request(publish, reply):
    assert publish(results("a"), reply=reply) == 1
    assert publish(results("a"), "--allow-less", reply=reply) == {"a": True}


def test_neither_the_site_nor_its_record_holds_an_sdf_on_downloaded_data(publish, tmp_path):
    digits = str(STORED["boards"][0]["rows"][0]["sdf"][0])[:8].encode()

    def holders(dataset):
        (tmp_path / "results.json").write_text(json.dumps(results("a", dataset=dataset)))
        site = sdfbench.build_site(tmp_path / "results.json", tmp_path / dataset).parent
        publish(results("a", dataset=dataset))
        files = [tmp_path / "published.json", *site.rglob("*.*")]
        return [path for path in files if digits in path.read_bytes()]

    assert holders("us-monthly")
    assert not holders("europe")


def test_a_dataset_is_known_by_its_downloaded_sources_under_any_name(tmp_path):
    def sdf(file):
        table = {"title": "Sources", "columns": ["file"], "rows": [[file]]}
        facts = {"name": "invented", "description": "", "notes": [], "tables": [table]}
        (tmp_path / "results.json").write_text(json.dumps(STORED | {"datasets": [facts]}))
        return without_series(read_stored(tmp_path)).boards[0].rows[0].sdf

    assert sdf("mine.csv")
    assert sdf("djm_data.zip") is None


def test_a_portfolio_study_on_downloaded_data_loses_only_its_series(tmp_path):
    study = read_stored(ROOT / "tests/portfolios/portfolio.json")
    study.performance[0].returns = [0.01]
    years, states = (sdfbench.exhibits.trace("", x, [1, 2]) for x in ([1990, 1991], [0.1, 0.2]))
    study.charts = [sdfbench.exhibits.Chart("", "", "", [trace]) for trace in (years, states)]
    study.dataset = "us-monthly"
    assert without_series(deepcopy(study)) == study
    study.dataset = "us-monthly-full"
    public = without_series(study)
    assert (public.performance[0].returns, public.charts) == ([], study.charts[1:])


def test_the_workflows_cache_just_the_files_in_the_public_domain():
    public = {file for file in FILES if file.publisher.terms.startswith("In the public domain")}
    text = "".join(path.read_text() for path in (ROOT / ".github/workflows").iterdir())
    steps = re.findall(r"actions/cache.*\n.*with:\n.*path: \|\n((?:.+\n)+?) +key:", text)
    assert len(steps) == text.count("actions/cache") == 3
    for step in steps:
        places = {file: file.place_in(Path(".sdfbench/downloads")) for file in FILES}
        assert {file for file in FILES if any(map(places[file].match, step.split()))} == public


def test_the_fetch_step_outlasts_every_server():
    text = (ROOT / ".github/workflows/pages.yml").read_text()
    minutes, seconds = re.search(r"(?s)id: fetch.*?minutes: (\d+).*?limit (\d+)", text).groups()
    assert len(DEFAULTS) * int(seconds) + 300 < 60 * int(minutes)
