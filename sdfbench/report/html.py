"""Lay a document out as one HTML file, which asks for no other and reads without its script."""

import base64
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined

from sdfbench.exhibits import Chart, Exhibit, Table
from sdfbench.report.cells import notes, numeric_columns, printable, shown_rows
from sdfbench.report.document import Block, Heading, Link, LinkedTable
from sdfbench.report.widgets import Look, StyledTable


@dataclass(frozen=True)
class Page:
    """`path` is the file's place in its site, whose `menu` it shows.

    `listed_as` names it in a list of all pages, if its title alone would not do.
    """

    title: str
    document: Sequence[Block]
    path: str = "index.html"
    menu: Sequence[Link] = ()
    listed_as: str = ""

    @classmethod
    def headed(cls, document: Sequence[Block], path: str = "index.html") -> "Page":
        """Take the document's first heading, if it opens with one, for the title."""
        if document and isinstance(first := document[0], Heading):
            return cls(first.text, document[1:], path)
        return cls("sdfbench", document, path)


def to_page(page: Page, downloads: Callable[[Exhibit], Sequence[Link]]) -> str:
    """`downloads` gives the files of each of the page's tables and charts."""
    template = _environment().get_template("page.html")
    root = "../" * page.path.count("/")
    return template.render(page=page, document=page.document, root=root, downloads=downloads)


def to_fragment(document: Sequence[Block]) -> str:
    """Return unstyled HTML, for a notebook."""
    template = _environment().get_template("document.html")
    return template.render(document=document, root="", downloads=lambda _: ())


def _styled(block: Table | LinkedTable) -> StyledTable:
    return StyledTable(block) if isinstance(block, Table) else StyledTable(**vars(block))


def _image(chart: Chart) -> str:
    from sdfbench.report.figures import to_svg

    svg = to_svg(chart).encode(errors="replace")
    return f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"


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
        styled=_styled,
        percent=lambda share: f"{100 * min(max(share, 0), 1):.1f}%",
        printable=printable,
        shown_rows=shown_rows,
        numeric_columns=numeric_columns,
        image=_image,
        notes=notes,
    )
    environment.globals["plain"] = Look()
    return environment
