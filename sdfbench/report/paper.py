"""Write pages, and beside them each of their tables and charts as files for a paper.

A page's downloads are those same files, so the two cannot disagree.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePosixPath

from sdfbench.exhibits import Exhibit, Table
from sdfbench.report.description import caption, exhibits_in, file_name
from sdfbench.report.document import Block, Catalogue, Heading, Link, Links, Paragraph
from sdfbench.report.downloads import as_csv, as_json
from sdfbench.report.html import Page, to_page
from sdfbench.report.latex.layout import figure_float, table_float
from sdfbench.report.names import slug

# The start of its files' names, and the blocks.
Section = tuple[str, Sequence[Block]]
Files = dict[str, str | bytes]

_ALL = "exhibits.tex"
# A path in each place that is written, for checking a folder before the work is done.
PLACES = (_ALL, "tables/.tex", "figures/.pdf")
CONTENTS = Link(
    "For a paper", "exports.html", "Every table as LaTeX and CSV, and every figure as PDF and SVG."
)
_PREAMBLE = (r"\documentclass{article}", r"\usepackage{booktabs,graphicx}", r"\begin{document}")
_FLOATS_BETWEEN_BREAKS = 12
_TABLE_FILES = {"CSV": ".csv", "JSON": ".json", "LaTeX": ".tex"}
_FIGURE_FILES = {"PDF": ".pdf", "SVG": ".svg", "CSV": "-data.csv"}


@dataclass(frozen=True)
class _Filed:
    """An exhibit, with a name and a caption that no other has."""

    exhibit: Exhibit
    title: str
    name: str
    caption: str

    @property
    def links(self) -> list[Link]:
        is_table = isinstance(self.exhibit, Table)
        folder, kinds = ("tables", _TABLE_FILES) if is_table else ("figures", _FIGURE_FILES)
        return [Link(label, f"{folder}/{self.name}{end}") for label, end in kinds.items()]

    def contents(self) -> Files:
        exhibit, paths = self.exhibit, {link.text: link.path for link in self.links}
        files: Files = {paths["CSV"]: as_csv(exhibit, self.caption)}
        if isinstance(exhibit, Table):
            files[paths["JSON"]] = as_json(exhibit, self.caption)
            files[paths["LaTeX"]] = table_float(exhibit, self.caption, f"tab:{self.name}") + "\n"
        else:
            from sdfbench.report.figures import to_files

            files |= {paths[kind.upper()]: image for kind, image in to_files(exhibit).items()}
        return files

    def latex(self) -> str:
        if isinstance(self.exhibit, Table):
            return f"\\input{{tables/{self.name}}}"
        path = f"figures/{self.name}.pdf"
        return figure_float(self.exhibit, self.caption, f"fig:{self.name}", path)


def publish(pages: Sequence[Page], *, contents: bool = False) -> Files:
    """Return the pages, tables/NAME.*, figures/NAME.* and exhibits.tex, by their paths.

    An exhibit that stands on two pages is written once. If `contents`, a page lists them all.
    """
    files: Files = {}
    filed: dict[str, _Filed] = {}
    taken: set[tuple[object, str]] = set()
    by_page: list[tuple[Page, list[_Filed]]] = []
    for page in pages:
        own, new = {}, []
        for exhibit, heading in exhibits_in(page.document):
            # Text can be equal where the numbers behind it are not.
            numbers = as_json(exhibit, "") if isinstance(exhibit, Table) else ""
            if (key := repr(exhibit) + numbers) not in filed:
                filed[key] = _file(exhibit, heading, page, taken)
                files |= filed[key].contents()
                new.append(filed[key])
            own[id(exhibit)] = filed[key].links
        files[page.path] = to_page(page, _looked_up(own))
        by_page.append((page, new))
    if filed:
        files[_ALL] = _all_of_them(list(filed.values()))
    if contents:
        files[CONTENTS.path] = to_page(_contents(by_page), _looked_up({}))
    return files


def _looked_up(links: dict[int, list[Link]]) -> Callable[[Exhibit], list[Link]]:
    return lambda exhibit: links.get(id(exhibit), [])


def _file(exhibit: Exhibit, heading: str, page: Page, taken: set[tuple[object, str]]) -> _Filed:
    """Name and caption an exhibit, numbering it if another already has either."""

    def new(text: str, numbered: str) -> str:
        candidate, number = text, 1
        while (type(exhibit), candidate) in taken:
            number += 1
            candidate = numbered.format(text, number)
        taken.add((type(exhibit), candidate))
        return candidate

    title = exhibit.title or heading or page.title
    place = PurePosixPath(page.path).with_suffix("").parts
    prefix = "" if place == ("index",) else " ".join(place[1:] or place)
    wanted = slug(exhibit.name, len(exhibit.name)) if exhibit.name else file_name(prefix, title)
    name = new(wanted, "{}-{}")
    text = new(caption(replace(exhibit, title=title), heading or page.title), "{}, no. {}")
    return _Filed(exhibit, title, name, text)


def _all_of_them(filed: Sequence[_Filed]) -> str:
    lines = list(_PREAMBLE)
    for number, one in enumerate(filed, 1):
        lines.append(one.latex())
        if number % _FLOATS_BETWEEN_BREAKS == 0:
            lines.append(r"\clearpage")
    return "\n".join([*lines, r"\end{document}"]) + "\n"


def _contents(by_page: Sequence[tuple[Page, Sequence[_Filed]]]) -> Page:
    """List the exhibits by their titles: under the site's sections, and folded by page."""
    sections: dict[str, list[Block]] = {}
    for page, filed in by_page:
        if filed:
            folder = page.path.partition("/")[0] if "/" in page.path else ""
            items = [(one.title, one.links) for one in filed]
            entry = Catalogue(page.listed_as or page.title, page.path, items)
            sections.setdefault(folder, []).append(entry)
    everything = Link(_ALL, _ALL, "All of them in one LaTeX document, to compile in this folder.")
    document: list[Block] = [Paragraph(CONTENTS.note), Links([everything] if sections else [])]
    for folder in sorted(sections, key=lambda name: (name not in ("", "tracks"), name)):
        if folder:
            document.append(Heading(folder.capitalize()))
        document += sections[folder]
    return Page(CONTENTS.text, document, CONTENTS.path, by_page[0][0].menu)
