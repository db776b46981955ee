"""What the reader tells a user: one note an input, and warnings apart from them."""

import re
from collections.abc import Iterable

_FACTOR_NAMES = re.compile(r"the factors are [^;]*?(?=, (as written|in |with ))")
_MOST_ALIKE = 8


class Doubt(str):
    """A remark that the result may be wrong, where a note says only what was done."""

    __slots__ = ()


def notes_of(remarks: Iterable[str]) -> tuple[str, ...]:
    """Return the notes, joining those that start with the same "source: " into one.

    Many files of which the same is said share a note.
    """
    clauses: dict[str, list[str]] = {}
    for remark in dict.fromkeys(remarks):
        if not isinstance(remark, Doubt):
            source, _, clause = remark.partition(": ")
            clauses.setdefault(source, []).extend([clause.removesuffix(".")] if clause else [])
    notes = {source: "; ".join(parts) for source, parts in clauses.items()}
    alike: dict[str, list[str]] = {}
    for source, text in notes.items():
        alike.setdefault(_FACTOR_NAMES.sub("the factors are their columns", text), []).append(
            source
        )
    for text, sources in alike.items():
        if text and len(sources) > _MOST_ALIKE:
            for source in sources:
                del notes[source]
            notes[f"{len(sources)} files, from {sources[0]} to {sources[-1]}"] = text
    return tuple(f"{source}: {text}." if text else source for source, text in notes.items())


def warnings_of(remarks: Iterable[str]) -> tuple[str, ...]:
    """Return the warnings, each once."""
    return tuple(dict.fromkeys(str(remark) for remark in remarks if isinstance(remark, Doubt)))
