"""How a statistic of a board is declared: once, on its field of `Row`."""

from dataclasses import dataclass
from typing import Literal, get_type_hints

Format = Literal["plain", "distance", "p-value", "share", "interval"]


@dataclass(frozen=True)
class Statistic:
    """All that `--columns`, the CSV, the pages and `fit` need to know of a field of `Row`.

    Attributes:
        heading: Its column's heading.
        gloss: A few words on it, for the note under a table.
        meaning: Its definition in full.
        best: The end at which a page shades the best value, if either is better.
        name: Its name in the summary of one model. A comparison of models has none.
    """

    heading: str
    gloss: str
    meaning: str
    format: Format = "plain"
    best: Literal["low", "high"] | None = None
    name: str = ""


def declared(row: type) -> dict[str, Statistic]:
    """Return the statistics that annotate a class's fields, by key."""
    return {
        key: statistic
        for key, hint in get_type_hints(row, include_extras=True).items()
        for statistic in getattr(hint, "__metadata__", ())
    }
