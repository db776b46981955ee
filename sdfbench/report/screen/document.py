"""The document of `sdfbench screen`: the finding, the best few, and what was not tested."""

from collections import defaultdict

from sdfbench.report.description import describe
from sdfbench.report.document import Block, Bullets, Details, Heading, Paragraph
from sdfbench.report.screen import findings, tables
from sdfbench.report.widgets import Verdict
from sdfbench.results.screen import Screened
from sdfbench.results.verdict import named

_BEST_FEW = 10


def title(result: Screened) -> str:
    return f"Candidates beside {result.base}"


def sample(result: Screened) -> str:
    return f"track {result.track}, {result.start} to {result.end}"


def document(result: Screened, verbose: bool = False) -> list[Block]:
    """The long tables are folded away, unless `verbose`."""
    tested = result.candidates
    blocks: list[Block] = [
        Heading(f"{title(result)}: {sample(result)}"),
        Verdict(" ".join(result.finding)),
        tables.candidates(result, tested[:_BEST_FEW], "The best candidates"),
        tables.chart(result),
        Paragraph(" ".join(findings.held_out(result))),
        Bullets(_left_out(result)),
    ]
    longer = [tables.candidates(result, tested, "All candidates")] if tested[_BEST_FEW:] else []
    if result.untested:
        longer.append(tables.untested(result))
    for table in longer:
        blocks.append(table if verbose else Details(f"{table.title} ({len(table.rows)})", [table]))
    return describe(blocks, model=result.base, sample=sample(result))


def is_cut_short(result: Screened) -> bool:
    """Tell whether some column may be named only in the tables that are folded away."""
    return bool(result.candidates[_BEST_FEW:] or result.untested[_BEST_FEW // 2 :])


def _left_out(result: Screened) -> list[str]:
    short = [one for one in result.untested if one.window]
    by_reason = defaultdict(list)
    for one in result.untested:
        if not one.window:
            by_reason[one.reason].append(one.name)
    lines = [f"Not tested: {named(names, _BEST_FEW)}. {why}" for why, names in by_reason.items()]
    lines = lines[:_BEST_FEW]
    if short:
        windows = [f"{one.name} ({' to '.join(one.window or ())})" for one in short]
        text = "Not tested for lack of some periods, each with a window that has it: "
        text += f"{named(windows, _BEST_FEW // 2)}."
        if result.window_for_more:
            start, end = result.window_for_more
            count = sum(w[0] <= start and w[1] >= end for one in short if (w := one.window))
            who = "it" if len(short) == 1 else f"{count} of these {len(short)}"
            text += f" --start {start} --end {end} would take in {who}."
        lines.insert(0, text)
    return lines
