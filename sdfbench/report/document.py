"""A report as a list of blocks, which every output format can lay out."""

from collections.abc import Sequence
from dataclasses import dataclass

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


Block = Heading | Paragraph | Bullets | Code | Table | Chart
