"""The results that are not boards: each gets one page, in a section of its kind."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from sdfbench.errors import listed
from sdfbench.report import boards, fits, portfolios, recovery, replications
from sdfbench.report.document import Block, with_warnings
from sdfbench.report.factors import document as factors
from sdfbench.report.names import told_apart
from sdfbench.report.screen import document as screen
from sdfbench.report.site.places import data_label
from sdfbench.results.boards import Results
from sdfbench.results.factors import FactorTables
from sdfbench.results.files import Stored
from sdfbench.results.fits import Fitted
from sdfbench.results.portfolios import PortfolioResult
from sdfbench.results.recovery import Recovered
from sdfbench.results.replications import Replicated
from sdfbench.results.screen import Screened

SECTIONS = {
    "Factors": "Linear models side by side: alphas, risk premia, R² and Sharpe ratios.",
    "Screens": "Searches for a factor that adds to a model, corrected for the number tried.",
    "Fits": "Single models in depth: standard errors, tests, and the model's own figures.",
    "Recovery": "Estimators and tests on simulated data whose truth is known.",
    "Portfolios": "Portfolio and consumption rules by the conditional method of moments.",
    "Replications": "How far each paper's published figures hold on today's public data.",
}
_Result = FactorTables | Fitted | PortfolioResult | Recovered | Replicated | Screened


@dataclass(frozen=True)
class Study:
    """`note` is a line on it, for the list of its section. `name` starts its files' names."""

    result: _Result
    section: str
    title: str
    note: str
    document: list[Block]
    name: str


def studies(stored: Sequence[Stored]) -> list[Study]:
    """Describe each study. Notes and names tell apart those that would be listed alike."""
    found = [_described(result) for result in stored if not isinstance(result, Results)]
    data = [data_label(s.result.boards[0]) if isinstance(s.result, Fitted) else "" for s in found]
    lines = told_apart([study.title + study.note for study in found], data)
    names = told_apart([study.name for study in found], [study.note for study in found], data)
    return [
        replace(study, note=line[len(study.title) :], name=name)
        for study, line, name in zip(found, lines, names, strict=True)
    ]


def _described(result: _Result) -> Study:
    match result:
        case FactorTables():
            document = with_warnings(factors.document(result), factors.warnings(result))
            title, note = factors.title(result), listed(model.model for model in result.scored())
            return Study(result, "Factors", title, note, document, title)
        case Screened():
            document = with_warnings(screen.document(result), result.warnings)
            title = screen.title(result)
            return Study(result, "Screens", title, screen.sample(result), document, title)
        case Fitted():
            board, row = result.boards[0], result.boards[0].rows[0]
            document = with_warnings(fits.document(result), [*board.warnings, *row.warnings])
            return Study(result, "Fits", row.model, boards.title(board), document, row.model)
        case PortfolioResult():
            title, note = portfolios.title(result), portfolios.sample(result)
            document = with_warnings(portfolios.document(result), result.warnings)
            name = f"{title} rebalance {result.rebalance} horizon {result.horizon}"
            return Study(result, "Portfolios", title, note, document, name)
        case Recovered():
            document = with_warnings(recovery.document(result), [*result.skipped, *result.failures])
            note = recovery.contents(result)
            return Study(result, "Recovery", "Simulations", note, document, "simulations")
        case Replicated():
            title, document = result.citation or result.paper, replications.document(result)
            note = f"{result.description} {replications.summary(result)}"
            return Study(result, "Replications", title, note, document, result.paper)
