"""A table's or a chart's numbers as CSV and JSON: in full, one to a cell, under unique headings."""

import csv
import io
import re
from collections import Counter
from collections.abc import Sequence
from itertools import zip_longest

from sdfbench.exhibits import Cell, Chart, Exhibit, Shown, Table
from sdfbench.report.cells import MISSING
from sdfbench.report.markup import inert
from sdfbench.results.schema import to_json

# Headings that say something of the column before them.
_DEPENDENT = {"t", "p", "s.e.", "±", "std. error"}
# A number as a stored table may hold it, as text: in brackets, or as a percentage.
_DRESSED = re.compile(r"[(\[](-?\d+\.\d+)[)\]]|(-?\d+(?:\.\d+)?)%")

Columns = dict[str, list[Cell]]


def as_csv(exhibit: Exhibit, caption: str) -> str:
    """Write the description in the last columns, so that any program reads the file as it is."""
    columns = _table_columns(exhibit) if isinstance(exhibit, Table) else _chart_columns(exhibit)
    length = max(map(len, columns.values()))
    facts = {"caption": caption, "models": exhibit.model, "sample": exhibit.sample}
    facts["units"] = units(exhibit)
    headings = _unique([*columns, *facts, "notes"])
    cells: list[Sequence[Cell]] = list(columns.values())
    cells += [*([fact] * length for fact in facts.values()), [exhibit.note]]
    writer = csv.writer(out := io.StringIO(), lineterminator="\n")
    writer.writerows(map(inert, row) for row in [headings, *zip_longest(*cells)])
    return out.getvalue()


def as_json(table: Table, caption: str) -> str:
    columns = _table_columns(table)
    content = {"title": table.title, "caption": caption, "model": table.model}
    content |= {"sample": table.sample, "units": table.units, "note": table.note}
    rows = list(zip(*columns.values(), strict=True))
    return to_json({**content, "columns": list(columns), "rows": rows})


def units(exhibit: Exhibit) -> str:
    if exhibit.units or isinstance(exhibit, Table):
        return exhibit.units
    panels = dict.fromkeys(series.panel or exhibit.y_label for series in exhibit.traces)
    axes = [("x", exhibit.x_label), *(("y", label) for label in panels)]
    return " ".join(f"{axis}: {label.removesuffix('.')}." for axis, label in axes if label)


def _table_columns(table: Table) -> Columns:
    headings: list[str] = []
    columns: list[list[Cell]] = []
    for i, heading in enumerate(_qualified(table.columns)):
        cells = [row[i] for row in table.rows]
        numbers = [_numbers(value) for value in cells]
        filled = [value for value in cells if value not in (None, "", MISSING)]
        if filled and all(isinstance(value, str) and value.endswith("%") for value in filled):
            heading += ", %"
        if any(len(some) == 2 for some in numbers):
            headings += [f"{heading}, from", f"{heading}, to"]
            columns += [[some[0] for some in numbers], [(*some, None)[1] for some in numbers]]
        else:
            headings.append(heading)
            columns.append([some[0] for some in numbers])
        if heading == "note" and table.numbered_notes:
            texts = {str(number): text for number, text in enumerate(table.numbered_notes, 1)}
            headings.append("text of the note")
            columns.append([texts.get(str(value)) for value in cells])
    return dict(zip(_unique(headings), columns, strict=True))


def _numbers(value: Cell) -> Sequence[Cell]:
    if isinstance(value, Shown):
        return value.values
    if value in ("", MISSING):
        return [None]
    if isinstance(value, str) and (match := _DRESSED.fullmatch(value)):
        return [float(match[1] or match[2])]
    return [value]


def _qualified(headings: Sequence[str]) -> list[str]:
    """Name a repeated heading after the column to which it belongs, as in "ff3: t"."""
    counts, owner, qualified = Counter(headings), "", []
    for heading in headings:
        if counts[heading] > 1 and owner:
            qualified.append(f"{owner}: {heading}")
        else:
            qualified.append(heading or "name")
        if counts[heading] == 1 and heading not in _DEPENDENT:
            owner = heading
    return qualified


def _unique(headings: Sequence[str]) -> list[str]:
    unique: dict[str, None] = {}
    for heading in headings:
        name, number = heading, 1
        while name in unique:
            number += 1
            name = f"{heading} {number}"
        unique[name] = None
    return list(unique)


def _chart_columns(chart: Chart) -> Columns:
    """Give each point a row. `upper` is the far end of a band or a range."""
    rows: list[list[Cell]] = []
    for series in chart.traces:
        for i, (x, y) in enumerate(zip(series.x, series.y, strict=True)):
            name = series.names[i] if i < len(series.names) else None
            if y is not None and y in range(len(chart.categories)):
                name = chart.categories[int(y)]
            upper = series.upper[i] if series.upper else None
            rows.append([series.label or series.panel, series.kind, name, x, y, upper])
    headings = ("series", "kind", "name", "x", "y", "upper")
    return {heading: [row[i] for row in rows] for i, heading in enumerate(headings)}
