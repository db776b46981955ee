"""Describe one fitted model as a document."""

import math
from collections.abc import Sequence
from dataclasses import replace

from sdfbench.exhibits import Cell, Table
from sdfbench.report import boards, charts, fit_finding
from sdfbench.report.cells import fixed, probability, show
from sdfbench.report.columns import COLUMNS
from sdfbench.report.description import describe
from sdfbench.report.document import Block, Bullets, Heading, Paragraph
from sdfbench.results.boards import Board, Row
from sdfbench.results.fits import Fitted, ParameterEstimate

_MOMENTS = {
    "sdf_mean": "Mean of the SDF",
    "sdf_sd": "Standard deviation of the SDF",
    "volatility_bound": "Volatility bound at that mean",
    "volatility_bound_positive": "Volatility bound with positivity",
}
_PARAMETERS = "Parameters are those of the SDF over one period, with returns in decimals."


def document(detail: Fitted) -> list[Block]:
    board = detail.boards[0]
    row = board.rows[0]
    heading = Heading(f"{row.model} on {boards.title(board)}")
    if row.status != "ok":
        return [heading, Bullets(boards.unscored(board))]
    about = [row.description, row.citation and f"{row.citation}.", boards.scope(board)]
    of_parameters = [t for t in detail.tables if t.rows and t.columns[0] == "parameter"]
    blocks: list[Block] = [
        heading,
        *fit_finding.opening(detail),
        Paragraph(" ".join(filter(None, about))),
        *_estimates(detail, of_parameters),
        summary(row),
        Bullets(row.caveats),
        *_tests(detail),
        *diagnostics(row),
        *pricing_errors(board, row),
        *(table for table in detail.tables if table not in of_parameters),
        *charts.sdf_over_time(board, row),
        *charts.predicted_returns(board, row),
        *detail.charts,
    ]
    return describe(blocks, model=row.model, sample=boards.title(board))


def summary(row: Row) -> Table:
    names = {key: column.name for key, column in COLUMNS.items() if column.name}
    rows: list[list[Cell]] = []
    for key, name in names.items():
        if COLUMNS[key].format == "interval":
            low, high = getattr(row, key) or (None, None)
            rows += [[f"{name}, from", fixed(low)], [f"{name}, to", fixed(high)]]
        else:
            rows.append([name, COLUMNS[key].text(row)])
    rows += [[name, fixed(getattr(row, key))] for key, name in _MOMENTS.items()]
    reasons = (
        f"{name}: {row.reasons[k]}" for k, name in (names | _MOMENTS).items() if k in row.reasons
    )
    units = f"{boards.UNITS} The share of periods is in percent."
    return Table("Fit", ["statistic", "value"], rows, " ".join(reasons), units=units)


def diagnostics(row: Row) -> list[Table]:
    rows: list[list[Cell]] = [
        [in_words(key), int(value) if value is not None and value % 1 == 0 else value]
        for key, value in row.diagnostics.items()
    ]
    units = "Each is in the model's own units."
    return [Table("Diagnostics", ["name", "value"], rows, digits=4, units=units)] if rows else []


def in_words(key: str) -> str:
    """Write the key of a diagnostic for a reader."""
    return " ".join("first-step" if word == "smd" else word for word in key.split("_"))


def pricing_errors(board: Board, row: Row) -> list[Table]:
    if not row.pricing_errors:
        return []
    positions = row.mispriced_portfolio or [0.0] * len(row.pricing_errors)
    errors = row.pricing_error_ses or [math.nan] * len(positions)
    rows = [
        [name, fixed(100 * error), fixed(100 * se if se >= 0 else None), fixed(position)]
        for name, error, se, position in zip(
            board.payoff_names, row.pricing_errors, errors, positions, strict=True
        )
    ]
    units = "Errors are in cents on the dollar, and positions in dollars."
    note = (
        "An error is E[mR] less the price; a positive one means that the model overprices the "
        "payoff. The most mispriced portfolio has a second moment of one, and its error is the HJ "
        "distance."
    )
    columns = ["payoff", "error", "std. error", "most mispriced portfolio"]
    return [Table("Pricing errors", columns, rows, note, units=units)]


def point_estimates(row: Row, note: str = "") -> list[Table]:
    rows: list[list[Cell]] = [[name, value] for name, value in row.params.items()]
    table = Table("Estimates", ["parameter", "estimate"], rows, note, units=_PARAMETERS)
    return [table] if rows else []


def _estimates(detail: Fitted, own: Sequence[Table]) -> list[Table]:
    """Put the model's `own` tables of parameters beside the estimates, or in their place."""
    parameters = detail.parameters
    reasons = " ".join(dict.fromkeys(p.reason for p in parameters if p.reason))
    if any(p.standard_error is not None for p in parameters):
        rows: list[list[Cell]] = [
            [p.name, p.estimate, p.standard_error, *(p.interval or (None, None))]
            for p in parameters
        ]
        note = detail.error_method
        if reasons:
            note += f" Where there is no error: {reasons}"
        columns = ["parameter", "estimate", "std. error", "95% from", "95% to"]
        return [Table("Estimates", columns, rows, note.strip(), units=_PARAMETERS), *own]
    for table in own:
        if _gives_intervals_for(table, parameters):
            estimates = replace(table, title="Estimates", units=table.units or _PARAMETERS)
            return [estimates, *(other for other in own if other is not table)]
    note = f"They have no standard errors. {reasons}"
    if own:
        note = (
            "These have no standard errors, which would ignore the first stage. The next table has "
            "that stage's own estimates, with their errors."
        )
    return [*point_estimates(detail.boards[0].rows[0], note), *own]


def _gives_intervals_for(table: Table, parameters: Sequence[ParameterEstimate]) -> bool:
    return [list(row[:2]) for row in table.rows] == [[p.name, p.estimate] for p in parameters]


def _tests(detail: Fitted) -> list[Table]:
    rows = [[t.name, show(t.value), probability(t.p_value), t.note] for t in detail.tests]
    units = "Test statistics and R² have no units."
    table = Table("Factor tests", ["test", "value", "p-value", "note"], rows, units=units)
    return [table] if rows else []
