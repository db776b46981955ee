"""A standing as the terminal shows it."""

from collections import defaultdict

from sdfbench.errors import listed
from sdfbench.report.document import Block, Bullets, Heading, Paragraph
from sdfbench.report.standings.tables import (
    boards_table,
    records_table,
    shown,
    table,
)
from sdfbench.report.standings.words import (
    few_entrants,
    placing,
    record_text,
    title,
    verdict,
    why_unranked,
)
from sdfbench.results.standings import (
    Standing,
)


def brief(standing: Standing, verbose: bool) -> list[Block]:
    """Of many newcomers, only the best are shown unless `verbose`."""
    rows = standing.rows if verbose else few_entrants(standing.rows)
    models, lines = {entry.model for entry in rows}, []
    for entry in rows:
        if entry.newcomer and entry.rank:
            lines.append(f"{entry.model} {placing(entry, standing)}. {record_text(entry)}".strip())
        elif entry.newcomer:
            lines.append(f"{entry.model} has no rank. {why_unranked(entry, standing)}")
    if hidden := [entry for entry in standing.rows if entry.model not in models]:
        lines.append(
            f"{len(hidden)} more entrants, {sum(e.rank is None for e in hidden)} of them with no "
            "rank, are in the results. --verbose or --format csv lists them."
        )
    own = [text for text in standing.verdict if text not in verdict(standing)]
    blocks: list[Block] = [
        Heading(title(standing)),
        Paragraph(" ".join(verdict(standing))),
        Bullets([*own, *lines]),
        table(standing, entries=[entry for entry in shown(standing) if entry.model in models]),
        Bullets(_unranked(standing, verbose)),
    ]
    if verbose:
        blocks += [*boards_table(standing), *records_table(standing)]
    elif "--split" in standing.command and not any(entry.newcomer for entry in rows):
        blocks += records_table(standing)
    return blocks


def _unranked(standing: Standing, verbose: bool) -> list[str]:
    """Say why the other models have no rank. Unless `verbose`, those that lack data are listed."""
    models, absent = defaultdict(list), []
    for entry in standing.rows:
        if entry.rank is not None or entry.newcomer:
            continue
        lacks_data = entry.status == "not-applicable" or standing.method == "boards"
        if verbose or (entry.score is None and not lacks_data):
            models[why_unranked(entry, standing)].append(entry.model)
        elif entry.score is None:
            absent.append(entry.model)
    lines = [f"{listed(names)}: {why}" for why, names in models.items()]
    if absent:
        lines.append(f"Lacking data here (--verbose says what): {listed(absent)}.")
    return lines
