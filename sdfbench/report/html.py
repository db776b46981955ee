"""Lay a document out as HTML that needs no other file and no script."""

import base64
from collections.abc import Sequence
from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined

from sdfbench.exhibits import Chart
from sdfbench.report.cells import numeric_columns, printable, shown_rows
from sdfbench.report.document import Block


def to_page(title: str, document: Sequence[Block]) -> str:
    return _environment().get_template("page.html").render(title=title, document=document)


def to_fragment(document: Sequence[Block]) -> str:
    """Return unstyled HTML, for a notebook."""
    return _environment().get_template("document.html").render(document=document)


def _image(chart: Chart) -> str:
    from sdfbench.report.figures import to_svg

    return f"data:image/svg+xml;base64,{base64.b64encode(to_svg(chart).encode()).decode()}"


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("sdfbench.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        kind=lambda block: type(block).__name__,
        printable=printable,
        shown_rows=shown_rows,
        numeric_columns=numeric_columns,
        image=_image,
    )
    return environment
