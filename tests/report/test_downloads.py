"""Walk the built site: each table's and chart's downloads say what its page says."""

import csv
import html
import json
import re
import shutil
from collections import Counter
from dataclasses import dataclass, field
from html.parser import HTMLParser
from pathlib import Path

import pytest

from sdfbench.exhibits import Table
from sdfbench.report.cells import bracketed, interval, percent, printable, probability
from sdfbench.report.downloads import as_csv
from sdfbench.report.latex.text import latex
from tests.tex import compiled

FACTS = ["caption", "models", "sample", "units", "notes"]
NUMBER = r"-?\d+(?:\.\d+)?(?:e[-+]\d+)?"


@dataclass
class Exhibit:
    page: Path
    rows: list = field(default_factory=list)
    notes: list = field(default_factory=list)
    files: dict = field(default_factory=dict)

    def records(self):
        with self.files["CSV"].open(encoding="utf-8", newline="") as file:
            return list(csv.reader(file))


class Reader(HTMLParser):
    """Collect the cells, notes and downloads of each table and figure of a page."""

    def __init__(self, page):
        super().__init__()
        self.page, self.exhibits, self.open, self.text = page, [], None, ""
        self.feed(page.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        if tag == "figure" or (tag, attrs.get("class")) == ("section", "table"):
            self.exhibits.append(Exhibit(self.page))
            self.open = self.exhibits[-1]
        elif self.open and tag == "tr":
            self.open.rows.append([])
        elif tag in ("td", "th", "p") or "download" in attrs:
            self.text = ""
        self.href = attrs.get("href") if "download" in attrs else None

    def handle_data(self, data):
        self.text += data

    def handle_endtag(self, tag):
        if self.open and tag in ("td", "th"):
            self.open.rows[-1].append(self.text)
        elif self.open and tag == "p":
            self.open.notes.append(self.text)
        elif self.open and tag == "a" and self.href:
            self.open.files[self.text] = (self.page.parent / self.href).resolve()
        elif tag in ("figure", "section"):
            self.open = None


@pytest.fixture(scope="module")
def exhibits(site):
    found = [one for page in site.rglob("*.html") for one in Reader(page).exhibits]
    return [one for one in found if one.rows or one.files]


@pytest.fixture(scope="module")
def tables(exhibits):
    tables = [one for one in exhibits if one.rows]
    assert len(tables) > 100
    return tables


def rounds_to(value, text):
    """Tell whether a number in full reads as `text` when rounded."""
    mantissa, _, power = text.partition("e")
    unit = 10.0 ** (int(power or 0) - len(mantissa.partition(".")[2]))
    return abs(float(value) - float(text)) <= 0.5001 * unit


def same(shown, values):
    """Tell whether a cell of the page says what its one or two cells of the CSV do."""
    values = [value.removeprefix("'") for value in values if value]
    if not values or values == [shown]:
        return shown in ("", "-", *values)
    if shown in ("yes", "no"):
        return values == [str(shown == "yes")]
    if shown == "<0.01":
        return float(values[0]) < 0.01
    if several := re.fullmatch(r"(.*) \+(\d+)", shown):
        names = values[0].split("; ")
        return (names[0], len(names) - 1) == (several[1], int(several[2]))
    numbers = re.findall(rf"(?<![\d%]){NUMBER}", shown)
    return len(numbers) == len(values) and all(map(rounds_to, values, numbers))


def differences(table):
    (headings, *rows), (columns, *records) = table.rows, table.records()
    assert len(records) == len(rows)
    at = 0
    for c, heading in enumerate(headings):
        assert (heading or "name") in columns[at]
        width = 2 if columns[at].endswith(", from") else 1
        for row, record in zip(rows, records, strict=True):
            if not same(row[c], record[at : at + width]):
                yield table.page.name, heading, row[c], record[at : at + width]
        at += width + (columns[at + 1] == "text of the note")
    assert at == len(columns) - len(FACTS)


def test_each_csv_equals_its_table_with_plain_numbers_under_unique_headings(tables):
    for table in tables:
        assert not list(differences(table))
        columns, *records = table.records()
        assert len(set(columns)) == len(columns), columns
        dressed = re.compile(rf"[(\[<]{NUMBER}[)\]]?|{NUMBER}%\*?")
        assert not [cell for record in records for cell in record if dressed.fullmatch(cell)]


def test_the_comparison_can_fail(tables):
    table = next(one for one in tables if "HJ" in one.rows[0])
    rows = [list(row) for row in table.rows]
    column = rows[0].index("HJ")
    rows[1][column] = f"{float(rows[1][column]) + 0.001:.3f}"
    assert len(list(differences(Exhibit(table.page, rows, files=table.files)))) == 1


def test_each_json_and_latex_file_holds_its_tables_cells(tables):
    def bare(text):
        return re.sub(r"\\allowbreak|[{}\s]", "", text)

    for table in tables:
        content = json.loads(table.files["JSON"].read_text(encoding="utf-8"))
        written = [
            ["" if cell is None else printable(str(cell)) for cell in row]
            for row in [content["columns"], *content["rows"]]
        ]
        records = [record[: -len(FACTS)] for record in table.records()]
        assert written == [[cell.removeprefix("'") for cell in record] for record in records]
        source = bare(table.files["LaTeX"].read_text(encoding="utf-8"))
        cells = Counter(
            bare(latex(cell)) for row in table.rows[1:] for cell in row if len(cell) > 1
        )
        assert all(source.count(cell) >= count for cell, count in cells.items()), table.files


def test_each_download_names_its_model_sample_and_units(exhibits):
    for one in exhibits:
        caption, model, sample, units, _ = one.records()[1][-len(FACTS) :]
        model = model.removeprefix("'")
        assert all([model, sample, units]), one.files["CSV"].name
        assert model in caption
        assert sample in caption
        if one.rows:
            source = one.files["LaTeX"].read_text(encoding="utf-8")
            assert latex(caption.removeprefix("'")) in source
            assert latex(units) in source
            assert any(units in note for note in one.notes)
        else:
            assert set(one.files) == {"PDF", "SVG", "CSV"}
            assert sample in html.unescape(one.files["SVG"].read_text(encoding="utf-8"))


def test_no_two_downloads_share_a_name_or_a_caption(exhibits, site):
    files = [path for path in site.rglob("*.*") if path.suffix != ".html"]
    assert max(Counter(path.name for path in files).values()) == 1
    offered = {path for one in exhibits for path in one.files.values()}
    assert offered == {p.resolve() for p in files if p.parent.name in ("tables", "figures")}
    captions = {one.files["CSV"]: (bool(one.rows), one.records()[1][-5]) for one in exhibits}
    assert len(set(captions.values())) == len(captions)


def test_each_note_number_resolves(tables):
    noted = [one for one in tables if "text of the note" in one.records()[0]]
    assert noted
    assert noted == [
        one
        for one in tables
        if one.rows[0][-1] == "note" and any(r[-1].isdigit() for r in one.rows)
    ]
    for table in noted:
        columns, *records = table.records()
        source, at = table.files["LaTeX"].read_text(encoding="utf-8"), columns.index("note")
        for number, text in (record[at : at + 2] for record in records if record[at]):
            assert f"Note {number}: {text}" in table.notes
            assert latex(f"Note {number}: {text}") in source


def test_the_latex_files_compile_together(site, tmp_path):
    document = shutil.copytree(site, tmp_path / "copy") / "exhibits.tex"
    source = document.read_text(encoding="utf-8")
    assert source.count(r"\input") == len(list(site.glob("tables/*.tex")))
    assert source.count(r"\includegraphics") == len(list(site.glob("figures/*.pdf")))
    assert "multiply defined" not in compiled(document)


def test_a_csv_keeps_the_numbers_that_the_page_rounds():
    row = [
        probability(0.00123),
        bracketed(3.8312),
        percent(0.31549),
        "(2.50)",
        interval((1, 2.345)),
    ]
    text = as_csv(Table("", ["a", "t", "b", "t", "range"], [row]), "")
    columns, record = csv.reader(text.splitlines())
    assert columns[:6] == ["a", "a: t", "b, %", "b: t", "range, from", "range, to"]
    assert list(map(float, record[:6])) == pytest.approx([0.00123, 3.8312, 31.549, 2.5, 1, 2.345])
