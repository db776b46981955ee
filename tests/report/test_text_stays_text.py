"""A hostile name in every format, and what `sdfbench site` takes."""

import base64
import io
import re
import runpy
from pathlib import Path
from xml.etree import ElementTree

import pandas as pd
import pytest

import sdfbench
from sdfbench.report.names import Names
from tests.report.conftest import HOSTILE


def test_in_the_terminal_csv_markdown_and_latex(stored):
    board = sdfbench.load_results(stored["quarterly"])
    for form in ("table", "csv", "markdown", "latex", "json"):
        assert "\x1b" not in board.render(form)
    assert "'=<img" in " ".join(pd.read_csv(io.StringIO(board.render("csv"))).model)
    assert not re.search(r"(?<!\\)<img", board.render("markdown"))
    assert r"\&\_\%\$\textbackslash{}\{x\}" in board.render("latex")
    assert HOSTILE in [row["model"] for row in board.to_dict()["boards"][0]["rows"]]
    assert "<img src=x" not in board._repr_html_()


def test_in_pages_figures_and_file_names(site):
    for path in site.rglob("*.html"):
        assert re.fullmatch(r"[a-z0-9-]+\.html", path.name)
        text = path.read_text(encoding="utf-8")
        assert "<img src=x" not in text
        for figure in re.findall(r"image/svg\+xml;base64,([^\"]+)", text):
            tags = {node.tag for node in ElementTree.fromstring(base64.b64decode(figure)).iter()}
            assert not any(tag.endswith(("}img", "}script")) for tag in tags)
    names = Names()
    assert [names.new("m", text) for text in ("A b", "a/B", "..", "CON")] == [
        "m/a-b",
        "m/a-b-2",
        "m/unnamed",
        "m/con-page",
    ]


def test_a_board_shows_what_reproduces_it_and_the_tests_measured_size(site, stored):
    [board] = sdfbench.load_results(stored["monthly"]).boards
    text = next(site.glob("boards/us-monthly*.html")).read_text(encoding="utf-8")
    for words in (board.command, board.data_hash, "Seed 0", "numpy", "reject a true null"):
        assert words in text


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("{", "is not JSON"),
        ("[]", "not a result"),
        ('{"rule": 3}', "not a result"),
        ('{"schema": 2}', "Upgrade"),
    ],
)
def test_a_file_that_is_no_result_is_refused(cli, tmp_path, content, words):
    (tmp_path / "some.json").write_text(content)
    result = cli("site some.json --out site")
    assert result.code == 2
    assert words in result.err
    assert not (tmp_path / "site").exists()


def test_the_summary_of_changed_ranks(stored, tmp_path):
    changes = runpy.run_path(str(Path(__file__).parents[2] / "leaderboard/changes.py"))["changes"]
    board = sdfbench.load_results(stored["monthly"])
    board.boards[0].rows[0].rank = 2
    (tmp_path / "after.json").write_text(board.render("json"))
    assert "None." in changes(stored["monthly"], stored["monthly"])
    assert re.search(
        r"capm +\| +1 \(0\.322\) +\| +2 ", changes(stored["monthly"], tmp_path / "after.json")
    )
