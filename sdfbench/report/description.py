"""Complete the description of each table and chart in a document, and caption it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from sdfbench.exhibits import Chart, Exhibit, Table
from sdfbench.report.document import Block, Details, Heading, LinkedTable
from sdfbench.report.names import slug
from sdfbench.results.verdict import named

# A path has room for this much of a file name's prefix, and this much of its title.
_LONGEST_PREFIX, _LONGEST_TITLE = 70, 60
_MOST_NAMED = 3


def describe(
    blocks: Sequence[Block],
    *,
    model: str | Sequence[str] = "",
    sample: str = "",
    units: str = "",
    prefix: str | None = None,
) -> list[Block]:
    """Give each table and chart among the blocks whatever it does not yet say of itself.

    Args:
        model: One model, or the names of several.
        units: For tables only, since a chart's axes give its units.
        prefix: The start of the files' names, which end with the titles. Without one, they are
            named after their page.
    """
    if not isinstance(model, str):
        model = named(model, _MOST_NAMED) if model else ""

    def completed(exhibit: Exhibit) -> Exhibit:
        exhibit = replace(exhibit, model=exhibit.model or model, sample=exhibit.sample or sample)
        if isinstance(exhibit, Table):
            exhibit = replace(exhibit, units=exhibit.units or units)
        if prefix is not None and exhibit.title and not exhibit.name:
            exhibit = replace(exhibit, name=file_name(prefix, exhibit.title))
        return exhibit

    return [_changed(block, completed) for block in blocks]


def _changed(block: Block, change: Callable[[Exhibit], Exhibit]) -> Block:
    match block:
        case Table() | Chart():
            return change(block)
        case LinkedTable():
            table = change(block.table)
            assert isinstance(table, Table)
            return replace(block, table=table)
        case Details():
            return replace(block, blocks=[_changed(one, change) for one in block.blocks])
    return block


def file_name(prefix: str, title: str) -> str:
    name = slug(title, _LONGEST_TITLE)
    return f"{slug(prefix, _LONGEST_PREFIX)}-{name}" if prefix else name


def caption(exhibit: Exhibit, heading: str = "") -> str:
    """Join an exhibit's title, model and sample. The heading above it stands in for them."""
    title = exhibit.title or heading or type(exhibit).__name__
    facts = [exhibit.model, exhibit.sample] if exhibit.model or exhibit.sample else [heading]
    subject = "; ".join(fact for fact in facts if fact and f" {fact} " not in f" {title} ")
    if not subject:
        return title
    if "(" in subject:
        return f"{title} {subject}" if title.endswith(("?", ".")) else f"{title}. {subject}"
    return f"{title} ({subject})"


def exhibits_in(blocks: Sequence[Block], heading: str = "") -> Iterator[tuple[Exhibit, str]]:
    """Yield each chart and each table that has rows, with the heading or the fold above it."""
    for block in blocks:
        match block.table if isinstance(block, LinkedTable) else block:
            case Heading(heading):
                pass
            case Details(summary, folded):
                yield from exhibits_in(folded, summary)
            case Table(rows=[_, *_]) | Chart() as exhibit:
                yield exhibit, heading
