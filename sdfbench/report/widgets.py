"""Blocks that a page dresses up. Each is also a plainer block, which other formats lay out."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from sdfbench.report.document import Heading, LinkedTable, Links, Paragraph

# A cell's row and column; row -1 is the headings.
Place = tuple[int, int]


@dataclass(frozen=True)
class Verdict(Paragraph):
    """The answer, which is read first."""


@dataclass(frozen=True)
class Notice(Paragraph):
    """What a reader must know before taking the answer at face value."""


@dataclass(frozen=True)
class Note(Paragraph):
    """Small print."""


@dataclass(frozen=True)
class News(Links):
    """Links that stand out."""


@dataclass(frozen=True)
class Anchor(Heading):
    """A heading to which a link can lead, as `page.html#name`."""

    name: str


@dataclass(frozen=True)
class Bar:
    """An estimate and its interval on a scale from 0 to 1, with a line for zero.

    A point beyond the scale is an arrowhead at its end. `second` is a square.
    """

    point: float
    low: float
    high: float
    zero: float
    second: float | None = None


@dataclass(frozen=True)
class Look:
    """How a page shows one cell.

    Attributes:
        heat: From -1, the deepest orange, to 1, the deepest blue.
        hint: What a pointer that rests on the cell reveals.
        badge: A word to set beside the text.
        aside: A second line for narrow screens, which stands in for the columns that they hide.
    """

    heat: float | None = None
    hint: str = ""
    badge: str = ""
    aside: str = ""
    bar: Bar | None = None


@dataclass(frozen=True)
class StyledTable(LinkedTable):
    """A table whose cells have looks of their own.

    Attributes:
        kinds: A class of the style sheet for some rows.
        names: The column that names the rows, and stays in view while the others scroll.
        numbers: Columns that sort as numbers, although some cells hold more than one.
        wide_only: Columns that a narrow screen hides.
        filtered: Whether it gets a search box even if it is short.
        keywords: Words besides its name by which that box finds a row, such as its family.
        lead: What a reader needs before the numbers, which stands above them.
        legend: What the shading and the bars mean. Downloads have neither, and leave it out.
    """

    looks: Mapping[Place, Look] = field(default_factory=dict)
    kinds: Mapping[int, str] = field(default_factory=dict)
    names: int = 0
    numbers: frozenset[int] = frozenset()
    wide_only: frozenset[int] = frozenset()
    filtered: bool = False
    keywords: Mapping[int, str] = field(default_factory=dict)
    lead: str = ""
    legend: str = ""
