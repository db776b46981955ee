"""The opening of `sdfbench fit`: how well the model does, and why no better."""

from sdfbench.report import diagnosis
from sdfbench.report.cells import p_clause
from sdfbench.report.document import Block, Bullets
from sdfbench.report.widgets import Notice, Verdict
from sdfbench.results.boards import SIGNIFICANCE, Row
from sdfbench.results.fits import Fitted, HeldOut
from sdfbench.results.flags import WEAK_FACTOR

_CONSTANT = "constant"


def opening(detail: Fitted) -> list[Block]:
    blocks: list[Block] = [Verdict(" ".join(finding(detail)))]
    if detail.window_note:
        blocks.append(Notice(detail.window_note))
    if detail.held_out and (row := detail.held_out.row):
        blocks += [Bullets(diagnosis.sentences(row)), *diagnosis.chart(row)]
    return blocks


def finding(detail: Fitted) -> list[str]:
    """Say whether the data reject the model, and what it earns on held-out periods."""
    row = detail.boards[0].rows[0]
    return [_in_sample(row), *(_held_out(detail.held_out) if detail.held_out else ())]


def _in_sample(row: Row) -> str:
    distance = f"HJ distance is {row.hj:.3f}"
    if row.p_spec is None:
        return f"{row.model} cannot be tested against these assets; its {distance}."
    if row.p_spec <= SIGNIFICANCE:
        return f"The data reject {row.model}: its {distance} ({p_clause(row.p_spec)})."
    return f"The data do not reject {row.model}: its {distance} ({p_clause(row.p_spec)})."


def _held_out(result: HeldOut) -> list[str]:
    row = result.row
    if row is None or row.diagnosis is None:
        return [f"It has no score on held-out periods. {result.reason}"]
    text = f"On held-out periods it scores {row.score:.2f} of a possible 1"
    rival = row.diagnosis.rival
    if rival == _CONSTANT:
        text += ", against 0 for a constant"
    elif rival is not None:
        text += (
            f", against {result.rival_score:.2f} for {rival}, the best other built-in factor model "
            "that is not weak here"
        )
    said = [f"{text}."]
    if row.behind_leader:
        said.append("That gap is more than chance would give.")
    elif row.behind_leader is not None and (row.score or 0) < (result.rival_score or 0):
        said.append("That gap is within noise.")
    if WEAK_FACTOR.code in row.flags:
        said.append("It is weak on these assets, so its score may be luck.")
    return said
