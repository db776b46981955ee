"""What every result of the Python API can do."""

import json
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

import pandas as pd

from sdfbench.errors import InputError, unknown
from sdfbench.exhibits import Chart
from sdfbench.formats import FORMATS
from sdfbench.report.description import exhibits_in
from sdfbench.report.document import Block, Bullets, with_warnings
from sdfbench.report.folder import check_folder, write_folder
from sdfbench.report.html import Page, to_fragment
from sdfbench.report.markup import to_csv, to_latex, to_markdown
from sdfbench.report.paper import PLACES, Section, publish
from sdfbench.report.terminal import to_text
from sdfbench.results.schema import to_json

if TYPE_CHECKING:
    from matplotlib.figure import Figure

T = TypeVar("T")


class Report(ABC):
    """A result that prints as a table, shows in a notebook and saves as JSON with a page."""

    # Names the stored file, `<kind>.json`.
    _kind: ClassVar[str] = "report"

    @abstractmethod
    def to_frame(self) -> pd.DataFrame:
        """Return the main table with numbers in full; the CSV format prints this."""

    @abstractmethod
    def _content(self) -> object:
        """Return what the JSON format prints, as dataclasses or plain values."""

    @abstractmethod
    def _document(self) -> Sequence[Block]:
        """Return what the formats for people show."""

    @property
    def warnings(self) -> list[str]:
        """What a reader should know before trusting the numbers."""
        return []

    @property
    def notes(self) -> list[str]:
        """What was inferred about the data, or is peculiar to them."""
        return []

    @property
    def failed(self) -> bool:
        """Whether a model failed, in which case the command line exits with 1."""
        return False

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON format as Python values."""
        return dict(json.loads(self.render("json")))

    def render(self, format: str = "table") -> str:
        """Return the result as "table", "json", "csv", "markdown" or "latex"."""
        if format not in FORMATS:
            raise unknown("format", format, FORMATS)
        if format == "json":
            return to_json(self._content())
        if format == "csv":
            return to_csv(self.to_frame())
        layout = {"table": to_text, "markdown": to_markdown, "latex": to_latex}[format]
        return layout(self._document())

    def plot(self, title: str = "") -> "Figure":
        """Return a chart as a matplotlib figure: the first whose title has these words in it."""
        found = (exhibit for _, blocks in self._exhibits() for exhibit, _ in exhibits_in(blocks))
        return figure_titled(title, [chart for chart in found if isinstance(chart, Chart)])

    def save(self, folder: str | Path) -> Path:
        """Write the JSON, the pages, the tables as LaTeX and the figures as PDF and SVG.

        Returns the path of index.html in `folder`.
        """
        folder = Path(folder).expanduser()
        files = self._pages()
        write_folder(folder, self._kind, {f"{self._kind}.json": self.render("json")} | files)
        return folder / "index.html"

    @classmethod
    def _check_folder(cls, folder: Path) -> None:
        """Refuse, before any work is done, a folder that `save` would refuse."""
        check_folder(folder.expanduser(), cls._kind, [f"{cls._kind}.json", "index.html", *PLACES])

    def _exhibits(self) -> Sequence[Section]:
        """Return the blocks whose charts `plot` draws."""
        return [("", self._document())]

    def _pages(self) -> dict[str, str | bytes]:
        return publish([Page.headed(self._annotated())])

    def _annotated(self) -> list[Block]:
        """Return the document with what the command line would print to standard error."""
        return [*with_warnings(self._document(), self.warnings), Bullets(self.notes)]

    def __repr__(self) -> str:
        return to_text(self._annotated()).rstrip()

    def _repr_html_(self) -> str:
        return to_fragment(self._annotated())


def figure_titled(words: str, charts: Sequence[Chart]) -> "Figure":
    """Draw the chart of this title, or else the first whose title holds the words."""
    from sdfbench.report.figures import to_figure

    if not charts:
        raise InputError("This result has no chart. Use to_frame() for its numbers.")
    matching = [chart for chart in charts if words.lower() in chart.title.lower()]
    if not matching:
        raise unknown("chart", words, dict.fromkeys(chart.title for chart in charts))
    exact = [chart for chart in matching if words.lower() == chart.title.lower()]
    return to_figure((exact or matching)[0], titled=True)


class _NoSuchModel(InputError, KeyError):
    """Bad input, and also what a mapping raises."""

    __str__ = InputError.__str__


def entry(by_model: Mapping[str, T], model: str, kind: str = "model") -> T:
    if model not in by_model:
        raise _NoSuchModel(str(unknown(kind, str(model), by_model)))
    return by_model[model]
