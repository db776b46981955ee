"""Tables as LaTeX floats that fit the page, and figures as files."""

import re
import shutil
from xml.etree import ElementTree

import numpy as np
import pytest

import sdfbench
from sdfbench.exhibits import Chart, Table, trace
from sdfbench.report import figures
from sdfbench.report.figures import to_figure, to_files, to_svg
from sdfbench.report.latex.text import latex
from sdfbench.report.markup import to_latex
from tests.report.conftest import HOSTILE
from tests.tex import article, compiled

NAMES = [HOSTILE, "W" * 70, "ezw-smd:rho=1,weighting=identity", "Łódź é ą 因子 β 🙂", "[x]*", "!`"]


def awkward_tables():
    rng = np.random.default_rng(0)
    prose = "Words that go on, as a note on a published figure does. " * 4
    yield Table("Long", ["asset", "value"], [[f"a{i}", rng.normal()] for i in range(700)], prose)
    yield Table("Wide", ["", *NAMES * 4], [[name, *rng.normal(size=24)] for name in NAMES * 4])
    yield Table(NAMES[1], ["a", "b", "c"], [[name, prose, prose] for name in NAMES * 3], HOSTILE)
    yield Table("Tiny", list("abcdefghijkl"), [[-1.5e-12] * 12, [None] * 12])
    yield Table("Empty", ["a"], [])
    for n in range(5, 16):
        for text in ("-0.123", "(-12.34)", "<0.01", "0.21-0.45", "mmm", "99.9%", "HML_M"):
            yield Table(f"{n} of {text}", ["model", *["GLS R²"] * n], [["carhart", *[text] * n]])


@pytest.mark.parametrize("points", [10, 11, 12])
def test_any_table_fits_an_article_with_booktabs_alone(tmp_path, points):
    body = "\\clearpage\n".join(to_latex([table]) for table in awkward_tables())
    compiled(article(tmp_path / "tables.tex", body, points))


def test_the_check_of_the_page_can_fail(tmp_path):
    with pytest.raises(AssertionError, match="Overfull"):
        compiled(article(tmp_path / "wide.tex", r"\noindent\rule{346pt}{1pt}"))


def test_a_table_that_is_cut_keeps_every_cell_and_one_label():
    cells = np.arange(90 * 30).reshape(90, 30) + 10_000
    rows = [[f"row{i}", *row] for i, row in enumerate(cells.tolist())]
    text = to_latex([Table("Big", ["asset", *(f"m{i}" for i in range(30))], rows)])
    assert sorted(map(int, re.findall(r"\d{5}", text))) == cells.ravel().tolist()
    assert text.count(r"\label{tab:big}") == 1
    assert text.count("(continued)") == text.count(r"\begin{table}") - 1 > 0


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-0.5 (-2.10)", "$-$0.5 ($-$2.10)"),
        ("0.21-0.45", "0.21--0.45"),
        ("-0.21--0.05", "$-$0.21--$-$0.05"),
        ("1953-1984, 1953Q1-2017Q1", "1953--1984, 1953Q1--2017Q1"),
        ("1963-07 us-monthly mom-12 --out", "1963-07 us-monthly mom-12 -{}-out"),
        ("-1.2e-04", r"$-$$1.2{\times}10^{-4}$"),
    ],
)
def test_minus_signs_dashes_and_hyphens_are_told_apart(text, expected):
    assert latex(text) == expected


def test_every_kind_of_result_stores_floats_that_compile(stored, tmp_path):
    bodies = []
    for kind, folder in stored.items():
        tables = sorted(folder.glob("tables/*.tex"))
        assert tables, kind
        for table in tables:
            text = table.read_text(encoding="utf-8")
            assert re.fullmatch(r"\\begin\{table\}.*\\end\{table\}\n", text, re.DOTALL)
            assert f"\\label{{tab:{table.stem}}}" in text
            assert not re.search(r"\\caption\{(Table)?\}", text)
            bodies.append(text + r"\clearpage")
        for figure in folder.glob("figures/*.pdf"):
            assert figure.read_bytes().startswith(b"%PDF")
            assert b"/Type3" not in figure.read_bytes()
            assert ElementTree.parse(figure.with_suffix(".svg")).getroot().tag.endswith("svg")
    for kind in ("quarterly", "fit", "portfolio"):
        assert list(stored[kind].glob("figures/*.pdf")), kind
    bodies.append(sdfbench.load_results(stored["quarterly"]).render("latex"))
    compiled(article(tmp_path / "all.tex", "\n".join(bodies)))
    compiled(shutil.copytree(stored["quarterly"], tmp_path / "copy") / "exhibits.tex")


def axes_of(*traces, categories=()):
    return to_figure(Chart("", "x", "y", traces, categories=categories)).axes[0]


def test_an_outlier_is_marked_at_the_edge_with_its_value():
    sdf = 1 + 0.3 * np.random.default_rng(0).normal(size=257)
    assert not axes_of(trace("", range(257), sdf)).texts
    sdf[100] = 250
    axes = axes_of(trace("", range(257), sdf))
    assert np.sort(sdf)[-2] < axes.get_ylim()[1] < 3
    assert [text.get_text() for text in axes.texts] == ["250"]

    distances, names = [0.31, 0.33, 0.42, 0.49, -37.5], list("abcde")
    axes = axes_of(trace("", distances, range(5), "points"), categories=names)
    assert 0.2 < axes.get_xlim()[0] < 0.31 < 0.49 < axes.get_xlim()[1]
    assert [text.get_text() for text in axes.texts] == ["−37.5"]


def test_only_the_figure_in_a_page_follows_dark_mode():
    chart = Chart("", "x", "y", [trace("", [0, 1], [0, 1])])
    assert b"prefers-color-scheme" not in to_files(chart)["svg"]
    assert "prefers-color-scheme" in to_svg(chart)
    first = to_files(chart)
    figures._RECENT.clear()
    assert to_files(chart) == first
