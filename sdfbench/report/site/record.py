"""A model's record on some boards: its rivals, its distances beside a constant's, and its flags."""

from collections import defaultdict
from collections.abc import Mapping

from sdfbench.exhibits import Cell, Table
from sdfbench.report.cells import fixed
from sdfbench.report.document import Block
from sdfbench.report.site.board_tables import BEATS, beats, flag_meaning, flags_of
from sdfbench.report.widgets import Look, Note, StyledTable
from sdfbench.results.boards import Board, Row
from sdfbench.results.flags import FLAGS

# The boards on which a model has a score, by the names under which a page shows them.
Named = Mapping[str, Board]

CONSTANT = "constant"
_CHECKS = {
    "held-out assets": "hj_held_out",
    "first half": "hj_halves",
    "second half": "hj_halves",
    "out of sample": "hj_out_of_sample",
}


def rivals(model: str, boards: Named, labels: Mapping[str, str] | None = None) -> list[Block]:
    """Say who beats the model and whom it beats, on each board. `labels` rename the rivals."""
    names = labels or {}
    cells: list[list[Cell]] = []
    for name, board in boards.items():
        nobody = "not tested" if board[model].p_beaten is None else "no one"
        sides = board[model].beaten_by, beats(board, model)
        cells.append(
            [name, *(", ".join(names.get(m, m) for m in side) or nobody for side in sides)]
        )
    rows = [board[model] for board in boards.values()]
    reasons = dict.fromkeys(row.reasons["p_beaten"] for row in rows if "p_beaten" in row.reasons)
    if all(row.p_beaten is None for row in rows):
        return [Note(f"Who beats it was not tested. {' '.join(reasons)}")] if reasons else []
    columns, note = ["board", "beaten by", "beats"], " ".join([BEATS, *reasons])
    return [Table("Who beats it", columns, cells, note, units="The cells name models.")]


def beside_a_constant(model: str, boards: Named) -> list[Block]:
    """Tabulate the distances on other assets and periods, above the constant's."""
    cells: list[list[Cell]] = []
    looks, reasons = {}, defaultdict(list)
    for name, board in boards.items():
        constant = next((row for row in board.scored() if row.model == CONSTANT), None)
        distances, floors = _distances(board[model]), _distances(constant)
        if board.hj_constant_out_of_sample is not None:
            floors[-1] = board.hj_constant_out_of_sample
        for c, (own, floor) in enumerate(zip(distances, floors, strict=True), 2):
            if own is not None and floor:
                looks[len(cells), c] = Look(heat=1 - min(own / floor, 2) ** 2)
        if any(own is not None for own in distances):
            cells.append([name, model, *map(fixed, distances)])
            if model != CONSTANT and any(floors):
                cells.append([name, "a constant", *map(fixed, floors)])
        for reason in dict.fromkeys(map(board[model].reasons.get, _CHECKS.values())):
            reasons[reason].append(name)
    if not cells:
        return []
    note = (
        "Held-out assets are those that the SDF was not fitted to. The halves keep the whole "
        "window's estimates; out of sample, the second half has estimates from earlier periods."
    )
    if len(starts := {board.out_of_sample_start for board in boards.values()} - {None}) == 1:
        note += f" The second half starts in {starts.pop()}."
    note += "".join(f" A dash{_on(on, boards)}: {why}" for why, on in reasons.items() if why)
    columns, units = ["board", "SDF", *_CHECKS], "HJ distances; lower is better."
    table = Table("On other assets and periods", columns, cells, note, units=units)
    legend = "Blue is better than a constant, and orange worse." if looks else ""
    return [StyledTable(table, looks=looks, legend=legend)]


def flags_in_words(model: str, boards: Named) -> list[str]:
    where = defaultdict(list)
    for name, board in boards.items():
        for flag in flags_of(board[model]):
            where[flag].append(name)
    return [
        f"Flag {flag.mark}, {flag.name}{_on(where[flag], boards)}: {flag_meaning(flag)}"
        for flag in FLAGS.values()
        if flag in where
    ]


def remarks(model: str, boards: Named) -> list[str]:
    """Return the model's warnings and caveats, giving one that boards share once."""
    where = defaultdict(list)
    for name, board in boards.items():
        for kind, texts in (("Warning", board[model].warnings), ("Caveat", board[model].caveats)):
            for text in texts:
                where[kind, text].append(name)
    return [f"{kind}{_on(names, boards)}: {text}" for (kind, text), names in where.items()]


def _on(names: list[str], boards: Named) -> str:
    return f" (on {', '.join(names)})" if len(names) < len(boards) else ""


def _distances(row: Row | None) -> list[float | None]:
    if row is None:
        return [None] * len(_CHECKS)
    return [row.hj_held_out, *(row.hj_halves or (None, None)), row.hj_out_of_sample]
