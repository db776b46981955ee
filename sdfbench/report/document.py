"""A report as a list of blocks, which every output format can lay out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import takewhile

from sdfbench.exhibits import Chart, Table


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Paragraph:
    text: str


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


@dataclass(frozen=True)
class Code:
    text: str


@dataclass(frozen=True)
class Link:
    """`path` starts at the site's root, unless it is a web address."""

    text: str
    path: str
    note: str = ""

    @property
    def is_outside(self) -> bool:
        return self.path.startswith(("http://", "https://"))


@dataclass(frozen=True)
class Links:
    """A list of links, which only pages show."""

    items: Sequence[Link]
    inline: bool = False


@dataclass(frozen=True)
class Details:
    """Blocks that a page shows only on request, and the terminal leaves out."""

    summary: str
    blocks: Sequence["Block"]


@dataclass(frozen=True)
class LinkedTable:
    """A table for pages only.

    Attributes:
        links: The path to which a cell leads, by row and column; row -1 is the headings.
        marked: The cells to highlight.
    """

    table: Table
    links: Mapping[tuple[int, int], str] = field(default_factory=dict)
    marked: frozenset[tuple[int, int]] = frozenset()


@dataclass(frozen=True)
class Catalogue:
    """The exhibits of the page at `path`, folded under its title: each one's title and files."""

    title: str
    path: str
    items: Sequence[tuple[str, Sequence[Link]]]


@dataclass(frozen=True)
class Tile:
    """A box with a short `headline` between its title and its text. The title leads to `path`."""

    title: str
    headline: str
    text: str
    path: str = ""


@dataclass(frozen=True)
class Tiles:
    """Boxes side by side, which only pages show. `answers` stand out."""

    items: Sequence[Tile]
    answers: bool = False


@dataclass(frozen=True)
class Terms:
    """Words and their definitions, which only pages show."""

    items: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Copyable:
    """Lines with a button that copies them, which only pages show."""

    lines: Sequence[str]


Text = Heading | Paragraph | Bullets | Code
PageOnly = Links | Details | LinkedTable | Catalogue | Tiles | Terms | Copyable
Block = Text | Table | Chart | PageOnly


def with_warnings(document: Sequence[Block], warnings: Sequence[str]) -> list[Block]:
    """Put warnings where they are read first: after the opening heading and paragraph."""
    opening = len(list(takewhile(lambda block: isinstance(block, Heading | Paragraph), document)))
    remarks = Bullets([f"Warning: {text}" for text in warnings])
    return [*document[:opening], remarks, *document[opening:]]
