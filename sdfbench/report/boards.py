"""Describe boards as documents and as a flat frame."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import pandas as pd

from sdfbench.errors import listed
from sdfbench.exhibits import Table
from sdfbench.report.cells import bracketed, fixed, probability
from sdfbench.report.columns import Column, leading_columns, marks
from sdfbench.report.description import describe
from sdfbench.report.document import Block, Bullets, Heading, Paragraph
from sdfbench.results.boards import BEATING, Board, Results, Row
from sdfbench.results.flags import FLAGS
from sdfbench.results.ranking import MEASURES
from sdfbench.results.row import STATISTICS
from sdfbench.results.verdict import named

_UNITS = {
    "daily": "days",
    "weekly": "weeks",
    "monthly": "months",
    "quarterly": "quarters",
    "annual": "years",
}
_MOST_REASONS = 2
_REALITY_CHECKS = {"p_white", "p_hansen"}
_BOARD_FIELDS = ("dataset", "assets", "start", "end", "n_obs", "conditional", "excess")
# The CSV's first columns keep their released order, and any other statistic follows them.
_RELEASED = (
    *("rank", "model", "status", "n_params", "n_params_total", "hj", "hj_plus", "hj_aic"),
    *("hj_low", "hj_high", "hj_out_of_sample", "p_spec", "p_white", "p_hansen", "p_white_plus"),
    *("p_hansen_plus", "p_placebo", "p_constant", "in_confidence_set", "negative_share"),
    *("look_ahead", "message", "warnings", "family", "n_params_charged", "hj_penalised"),
    *("p_beaten", "beaten_by", "p_rank", "p_placebo_penalised", "hj_held_out", "flags"),
)
UNITS = "A distance is a pricing error per unit of a payoff's root mean square, and not annualised."


@dataclass(frozen=True)
class View:
    """How a board is printed: its columns, if not the leading ones, and how much is said."""

    columns: Sequence[Column] | None = None
    verbose: bool = False


def title(board: Board) -> str:
    parts = [board.dataset, board.assets]
    if board.conditional:
        parts.append("conditional")
    if board.excess:
        parts.append("excess returns")
    return ", ".join([*parts, f"{board.start} to {board.end}"])


def models(board: Board) -> list[str]:
    return [row.model for row in board.scored()]


def in_verdict_order(board: Board) -> list[Row]:
    """Return the economic models that compete, then the statistical rivals, then the rest.

    Each group is in order of the penalised distance, by which the verdict goes.
    """
    field = {row.model for row in contenders(board.scored())}
    return sorted(
        board.scored(),
        key=lambda row: (not row.competes, row.model not in field, row.hj_penalised or 0),
    )


def contenders(rows: Sequence[Row]) -> list[Row]:
    """Return the rows of which the verdict names the best: economic models, if there are two."""
    competing = [row for row in rows if row.competes]
    economic = [row for row in competing if not row.statistical]
    return economic if len(economic) > 1 else competing


def scope(board: Board) -> str:
    """Say how much data the board has, and anything that sets it apart from a plain one."""
    text = f"{len(board.asset_names)} assets over {board.n_obs} "
    text += _UNITS.get(board.frequency, "periods")
    if board.conditional:
        text += f", each also scaled by lagged {board.scaling}"
    if board.excess:
        text += ". SDFs have a mean of one, so distances do not compare with those on gross returns"
    return f"{text}."


def method(board: Board) -> str:
    text = f"Ranked by {MEASURES[board.rank_by].name}"
    rows = board.scored()
    best = next(iter(in_verdict_order(board)), None)
    if best and best.hj_penalised is not None and best.rank != rows[0].rank:
        text += "; the verdict ranks the economic models by the penalised distance"
    return f"{text}. {draws(board)}".strip()


def draws(board: Board) -> str:
    drawn = board.resampling
    if not (drawn and drawn.draws):
        return ""
    return f"{drawn.draws:,} {drawn.scheme} bootstrap draws, blocks of {drawn.block_length}."


def disagreement(board: Board, columns: Sequence[Column]) -> str:
    """Say which test to trust, if the weaker ones among the columns keep a beaten model."""
    keys = {column.key for column in columns}
    beaten = [row for row in board.scored() if row.beaten_by]
    kept = [row.model for row in beaten if "in_confidence_set" in keys and row.in_confidence_set]
    passing = [getattr(row, key) or 0 for row in beaten for key in keys & _REALITY_CHECKS]
    if not kept and max(passing, default=0) <= BEATING:
        return ""
    text = "A model that is beaten can pass these tests."
    if kept:
        text = f"Beaten, yet in the confidence set: {named(kept)}."
    return (
        f'{text} Go by "beaten by". The confidence set and the reality checks have little power, '
        "and almost none between nested models, so passing them clears no model."
    )


def key(board: Board, columns: Sequence[Column]) -> str:
    """Say in a few words what each column holds."""
    glosses = {column.heading: column.gloss for column in columns if column.gloss}
    if "OOS" in glosses and board.hj_constant_out_of_sample is not None:
        glosses["OOS"] += f" (a constant has {fixed(board.hj_constant_out_of_sample)})"
    return " ".join(f"{heading}: {gloss}." for heading, gloss in glosses.items())


def flag_counts(marked: Iterable[str]) -> str:
    """Explain and count the marks of some rows, in one line."""
    counts = Counter("".join(marked))
    parts = [f"{f.mark} {f.name} ({counts[f.mark]})" for f in FLAGS.values() if counts[f.mark]]
    text = f"Flags: {', '.join(parts)}." if parts else ""
    if any(counts[flag.mark] for flag in FLAGS.values() if flag.excludes):
        text += " A capital letter keeps a row out of the verdict."
    return text


def unscored(board: Board, verbose: bool = True) -> list[str]:
    """Say why each model without a score has none, giving a shared reason once.

    Unless `verbose`, many that do not apply are named together, with any window that would work.
    """
    rows = [row for row in board.rows if row.status != "ok"]
    absent = [row for row in rows if row.status == "not-applicable"]
    shortened = absent if len(absent) > _MOST_REASONS and not verbose else []
    by_reason, windows = defaultdict(list), defaultdict(list)
    for row in rows:
        if not any(row is other for other in shortened):
            by_reason[row.status.replace("-", " "), row.message].append(row.model)
        else:
            windows[row.window_that_works].append(row.model)
    lines = [f"{listed(names)}: {status}. {why}" for (status, why), names in by_reason.items()]
    for window, names in windows.items():
        fix = "Use --start {} --end {}.".format(*window) if window else "--verbose says why."
        lines.append(f"{listed(names)}: not applicable. {fix}")
    return lines


def gaps(board: Board, columns: Sequence[Column]) -> list[str]:
    """Explain each dash in the table, giving a shared reason once."""
    headings = {column.key: column.heading for column in columns}
    lacking = defaultdict(list)
    for row in board.scored():
        for reason in dict.fromkeys(row.reasons.values()):
            names = [headings[k] for k in headings if row.reasons.get(k) == reason]
            if names:
                lacking[listed(names), reason].append(row.model)
    everyone = len(board.scored())
    return [
        f"No {what}{'' if len(names) == everyone else ' for ' + listed(names)}: {reason}"
        for (what, reason), names in lacking.items()
    ]


def warnings(board: Board, verbose: bool = True) -> list[str]:
    """Return the warnings on the data, and if `verbose` those on each row and on HJ+ too."""
    by_row = [f"{row.model}: {text}" for row in board.rows for text in row.warnings]
    if verbose:
        return [*board.warnings, *by_row]
    return [text for text in board.warnings if "tests on HJ+" not in text]


def caveats(board: Board) -> list[str]:
    by_caveat = defaultdict(list)
    for row in board.rows:
        for text in row.caveats:
            by_caveat[text].append(row.model)
    return [f"{listed(names)}: {text}" for text, names in by_caveat.items()]


def brief(board: Board, view: View) -> list[Block]:
    """Return the board as the terminal shows it: the answer first, and then the table."""
    columns, rows = view.columns or leading_columns(board), board.scored()
    remarks = unscored(board, view.verbose)
    footer = [flag_counts(map(marks, rows)), disagreement(board, columns)]
    if view.verbose:
        remarks += [*gaps(board, columns), *caveats(board)]
    elif count := sum(len(row.warnings) + len(row.caveats) for row in board.rows):
        footer.append(f"--verbose prints {count} {'remark' if count == 1 else 'remarks'}.")
    blocks: list[Block] = [Heading(title(board)), Paragraph(" ".join(board.verdict))]
    if rows:
        cells = [[column.text(row) for column in columns] for row in rows]
        note = f"{scope(board)} {method(board)} {key(board, columns)}"
        blocks.append(Table("", [column.heading for column in columns], cells, note))
    blocks += [Paragraph(" ".join(filter(None, footer))), Bullets(remarks)]
    return describe(blocks, model=models(board))


def pricing_errors(board: Board) -> Table:
    """Tabulate every model's pricing errors, each followed by its standard error."""
    headings, columns = ["payoff"], [list(board.payoff_names)]
    for row in board.scored():
        if row.pricing_errors:
            headings.append(row.model)
            columns.append([fixed(100 * error, 2) for error in row.pricing_errors])
        if row.pricing_errors and row.pricing_error_ses:
            headings.append("s.e.")
            columns.append([bracketed(100 * error) for error in row.pricing_error_ses])
    note = "An error is E[mR] less the price, and is followed by its standard error."
    rows = list(zip(*columns, strict=True))
    return Table("Pricing errors", headings, rows, note, units="Cents on the dollar.")


def pairwise_matrix(board: Board) -> Table:
    names = models(board)
    p_values = {frozenset(pair.models): probability(pair.p_value) for pair in board.pairwise}
    rows = [[a, *(p_values.get(frozenset((a, b)), "") for b in names)] for a in names]
    return Table(
        "Pairwise tests",
        ["model", *names],
        rows,
        "The null is that two models have the same HJ distance. Linear pairs use Kan and Robotti's "
        '(2009) tests; others, the bootstrap. Unlike "beaten by", these tests are two-sided.',
        units="P-values, not corrected for the number of pairs.",
    )


def to_frame(results: Results) -> pd.DataFrame:
    """Return one row for each model on each board."""
    records = [
        {key: getattr(board, key) for key in _BOARD_FIELDS} | _flat(row)
        for board in results.boards
        for row in board.rows
    ]
    keys = list(_flat(Row(model="", status="failed")))
    frame = pd.DataFrame(records, columns=[*_BOARD_FIELDS, *keys])
    measured = [key for key, statistic in STATISTICS.items() if statistic.format != "plain"]
    ends = [key for key in keys if key.endswith(("_low", "_high"))]
    numbers = {*measured, *ends, "n_params_charged", "p_constant"}
    kinds = {key: "float64" for key in keys if key in numbers}
    kinds |= dict.fromkeys(("rank", "n_params", "n_params_total"), "Int64")
    return frame.astype(kinds | {"in_confidence_set": "boolean"})


def _flat(row: Row) -> dict[str, object]:
    """Give each end of an interval a column, as hj_low and hj_high for hj_interval."""
    flat: dict[str, object] = dict.fromkeys(_RELEASED)
    for key in (*_RELEASED, *STATISTICS):
        value = getattr(row, key, None)
        if key in STATISTICS and STATISTICS[key].format == "interval":
            stem = key.removesuffix("_interval")
            flat[f"{stem}_low"], flat[f"{stem}_high"] = value or (None, None)
        elif isinstance(value, list):
            flat[key] = {"look_ahead": ", ", "warnings": " "}.get(key, "; ").join(value)
        else:
            flat[key] = value
    return flat
