"""What the pages say, read from their HTML."""

import json
import re
import runpy
from copy import deepcopy
from pathlib import Path

import pytest

import sdfbench
from sdfbench.report import charts, figures
from sdfbench.report.names import Names, told_apart
from sdfbench.report.site import board_tables, site_files
from sdfbench.report.site.places import place
from sdfbench.report.site.readers import without_advice
from sdfbench.results.files import read_stored
from tests.report.conftest import words

ROOT = Path(__file__).parents[2]


@pytest.fixture
def results(entered):
    return read_stored(entered / "results.json")


@pytest.fixture(scope="module")
def changes():
    return runpy.run_path(str(ROOT / "leaderboard/changes.py"))["changes"]


def marked(styled):
    table, names = styled.table, styled.names
    return {(table.rows[r][names], table.columns[c]) for r, c in styled.marked}


def written(results, path):
    path.write_text(sdfbench.Leaderboard(results).render("json"), encoding="utf-8")
    return path


def test_the_best_values_are_marked_among_the_rows_that_compete(results):
    places = place([results], Names())
    board, [placed] = results.boards[1], places.tracks
    assert board.rows[0].model == "tangency"
    best = marked(board_tables.leading(placed.boards[1]))
    assert {model for model, heading in best if heading != "placebo"} == {"carhart"}
    tests = board_tables.folded(placed.boards[1])[1].blocks[0]
    economic = [row for row in board.rows if row.competes and not row.statistical]
    highest = max(economic, key=lambda row: row.p_spec)
    assert (highest.model, "spec") in marked(tests)


def test_a_board_says_who_beats_whom_and_keeps_its_warnings(site, results):
    board, text = results.boards[1], words(site / "boards/us-quarterly-momentum-1963q3-2017q1.html")
    losers = [row.model for row in board.rows if "carhart" in row.beaten_by]
    assert "constant" in losers
    assert re.search(rf"Who beats whom.* Carhart 4-factor {len(losers)} ", text)
    assert f"a constant has {board.hj_constant_out_of_sample:.3f}" in text
    assert board["tangency"].warnings
    assert all(without_advice(warning) in text for warning in board["tangency"].warnings)
    assert "F (fits by construction): Its distance is far below" in text


def test_a_standing_on_another_window_is_labelled_on_all_its_pages(results, drawn):
    assert "Not standard" not in site_files([results])["index.html"]
    results.standings[0].standard = False
    files = site_files([results])
    pages = [p for p in files if re.match(r"(index|models/|boards/|tracks/).*html", p)]
    assert len(pages) == 1 + 11 + 2 + 1
    assert all("Not standard" in files[path] for path in pages)


def test_only_newcomers_get_charts_unless_all_are_asked_for(results, drawn):
    site_files([results])
    models = {chart.model for chart in drawn if chart.title != "Scores"}
    assert {"mine", "tangency"} <= models
    assert not models & {"CAPM", "capm"}
    assert "Distances" not in [chart.title for chart in drawn]
    site_files([results], joined=True)
    assert [chart.title for chart in drawn].count("Distances") == 2


def test_an_outlier_squashes_no_bar_and_stays_in_the_chart(results):
    def points():
        table = board_tables.leading(place([results], Names()).boards[0])
        return [look.bar.point for look in table.looks.values() if look.bar]

    row, before = results.boards[0].scored()[-1], sorted(points())
    row.hj, row.hj_penalised, row.hj_interval = 250.0, 251.0, (100.0, 200.0)
    assert sorted(points())[:-1] == pytest.approx(before[:-1], rel=0.25)
    assert max(points()) > 1
    axes = figures.to_figure(charts.distances(results.boards[0])[0]).axes[0]
    assert axes.get_xlim()[1] < 1
    assert "250" in axes.texts[0].get_text()


def test_titles_tell_boards_on_different_data_apart(stored, drawn):
    one = read_stored(stored["monthly"])
    other = deepcopy(one)
    other.boards[0].data_hash, other.datasets[0].description = "0123456789", "Revised."
    files = site_files([one, other])
    titles = {
        re.search("<h1>(.*)</h1>", files[p])[1] for p in files if re.match(r"boards/[^/]*html", p)
    }
    board = one.boards[0]
    whole = f"us-monthly, size-value, {board.start} to {board.end}, data "
    assert titles == {whole + board.data_hash[:8], whole + "01234567"}
    assert all(title in words(files["index.html"]) for title in titles)
    assert sum(path.startswith("datasets/") for path in files) == 2
    assert "standings.json" not in files
    assert told_apart(list("aaab"), ["", "x", "x", "y"]) == ["a", "a, x, run 1", "a, x, run 2", "b"]


def test_two_runs_of_a_track_keep_their_own_boards(results, drawn):
    other = deepcopy(results)
    other.standings[0].rows[0].newcomer = True
    places = place([results, other], Names())
    assert [len(one.boards) for one in places.tracks] == [2, 2]
    assert len({one.title for one in places.boards}) == 4
    assert len({(one.title) for one in places.tracks}) == len({t.path for t in places.tracks}) == 2


def test_results_of_the_first_release_render_whole(drawn):
    old = read_stored(ROOT / "tests/fixtures/results.json")
    files, board = site_files([old]), old.boards[0]
    [text] = [words(files[path]) for path in files if re.match(r"boards/[^/]*html", path)]
    assert " ".join(board.verdict) in text
    assert " penalised" not in text
    for row in board.scored():
        for value in (row.hj, row.hj_plus, row.hj_aic, row.hj_out_of_sample):
            assert value is None or f"{value:.3f}" in text
    assert sum(path.count("/") == 2 for path in files) == len(board.rows)


def test_a_site_holds_its_standings_and_its_exhibits(site, entered):
    published = json.loads((site / "standings.json").read_text(encoding="utf-8"))
    assert published["standings"][:1] == sdfbench.load_results(entered).to_dict()["standings"]
    for name in ("tables/quarterly-standing.tex", "figures/quarterly-scores.pdf"):
        assert name in (site / "exports.html").read_text(encoding="utf-8")
    assert "GRS" in words(next(site.glob("factors/*.html")))


def test_the_preview_shows_the_cards_of_new_and_changed_models(changes, results, entered, tmp_path):
    assert changes(entered, entered) == "## Changed ranks on the tracks\n\nNone.\n"
    [standing] = results.standings
    standing.rows = [entry for entry in standing.rows if entry.model != "mine"]
    for board in results.boards:
        board.rows = [row for row in board.rows if row.model != "mine"]
    entries = {entry.model: entry for entry in standing.rows}
    entries["capm"].rank -= 1
    entries["ff3"].scores[0] += 0.01
    text = changes(written(results, tmp_path / "before.json"), entered)
    assert set(re.findall("## Report card: (.*)", text)) == {"mine (new)", "ff3 (changed)"}
    rank = entries["capm"].rank
    assert re.search(rf"capm +\| +{rank} \(.*\| +{rank + 1} \(", text)
    assert "### Who beats it" in text
    assert not re.search(r"(?<!\\)<img", text)


def test_the_preview_takes_a_base_without_standings(changes, stored, entered, tmp_path):
    text = changes(stored["quarterly"], entered)
    assert "no earlier standings" in text
    assert "Report card: carhart (new)" in text
    assert "Report card: capm" not in text
    assert "every model counts as new" in changes(tmp_path / "absent.json", entered)
    with pytest.raises(sdfbench.InputError, match="holds no boards"):
        changes(stored["portfolio"], entered)
