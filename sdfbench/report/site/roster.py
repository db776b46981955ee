"""The models of a site's standings: what each is called, and how its row is shown in a table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from sdfbench.report.names import Names
from sdfbench.report.widgets import Look, StyledTable
from sdfbench.results.boards import Board
from sdfbench.results.standings import STATISTICAL, Entry, Standing
from sdfbench.results.verdict import standing_verdict, verdict

SELF_REPORTED = "self-reported"


@dataclass(frozen=True)
class Roster:
    """Each model's name for readers and the path of its report card, by its name in results."""

    names: Mapping[str, str]
    cards: Mapping[str, str]

    @classmethod
    def of(cls, standings: Sequence[Standing], paths: Names) -> "Roster":
        """Built-in models are named first, so that no entrant can take one's name."""
        entries = [entry for standing in standings for entry in standing.rows]
        models = dict.fromkeys(entry.model for entry in entries)
        names: dict[str, str] = {}
        for entry in sorted(entries, key=lambda e: (e.self_reported, not e.display_name)):
            if entry.model not in names:
                title = entry.submission.title if entry.submission else ""
                name = title or entry.display_name or entry.model
                if name != entry.model and (name in models or name in names.values()):
                    name = f"{name} [{entry.model}]"
                names[entry.model] = name
        return cls(names, {model: f"{paths.new('models', model)}.html" for model in models})

    def label(self, entry: Entry) -> str:
        name = self.names[entry.model]
        return f"{name} ({SELF_REPORTED})" if entry.self_reported else name

    def renamed(self, standing: Standing) -> Standing:
        """Return a standing whose rows, leader and verdict use the names for readers."""
        rows = [replace(entry, model=self.names[entry.model]) for entry in standing.rows]
        other = replace(standing, rows=rows, leader=self.names.get(standing.leader or ""))
        if standing.method == "held-out":
            said = dict(zip(standing_verdict(standing), standing_verdict(other), strict=True))
            other.verdict = [said.get(sentence, sentence) for sentence in standing.verdict]
        return other

    def renamed_board(self, board: Board, standing: Standing) -> Board:
        """Return one of a standing's boards, with each model under its label."""
        labels = {entry.model: self.label(entry) for entry in standing.rows}
        rows = [
            replace(row, model=labels[row.model], beaten_by=[labels[m] for m in row.beaten_by])
            for row in board.rows
        ]
        pairs = [
            replace(p, models=(labels[p.models[0]], labels[p.models[1]])) for p in board.pairwise
        ]
        other = replace(board, rows=rows, pairwise=pairs)
        if standing.method == "held-out":
            other.verdict = verdict(other)
        return other

    def dressed(self, styled: StyledTable, entries: Sequence[Entry]) -> StyledTable:
        """Link and mark the rows of a table, each of which is one of `entries`."""
        links, looks, kinds = dict(styled.links), dict(styled.looks), dict(styled.kinds)
        has_family = "family" in styled.table.columns
        for r, entry in enumerate(entries):
            links[r, styled.names] = self.cards[entry.model]
            look = Look(hint=entry.description)
            if entry.family == STATISTICAL:
                kinds[r] = "statistical"
                look = (
                    replace(look, aside=STATISTICAL)
                    if has_family
                    else replace(look, badge=STATISTICAL)
                )
            if entry.newcomer:
                kinds[r] = "newcomer"
            looks[r, styled.names] = look
        keywords = {r: f"{entry.model} {entry.family}" for r, entry in enumerate(entries)}
        return replace(styled, links=links, looks=looks, kinds=kinds, keywords=keywords)
