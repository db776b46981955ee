"""Take out of a stored result what would give away a publisher's series.

A one-factor SDF is its factor, moved and scaled, and a portfolio's returns give away its asset's.
"""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from sdfbench.data.full.recipes import RECIPES
from sdfbench.data.publishers import FILES
from sdfbench.exhibits import Chart
from sdfbench.results.boards import Board, DatasetFacts, Results
from sdfbench.results.files import Stored
from sdfbench.results.fits import Fitted
from sdfbench.results.portfolios import PortfolioResult

_DOWNLOADED = frozenset(recipe.name for recipe in RECIPES)
_EARLIEST_YEAR, _LATEST_YEAR = 1800, 2200


def without_series(result: Stored) -> Stored:
    """Return `result` without its series over time, where they come from downloaded data."""
    match result:
        case Results():
            return results_without_series(result)
        case Fitted() if result.boards[0].dataset in _DOWNLOADED:
            boards = [_without_sdfs(board) for board in result.boards]
            return replace(result, boards=boards, charts=_timeless(result.charts))
        case PortfolioResult() if result.dataset in _DOWNLOADED:
            records = [replace(record, shares={}, returns=[]) for record in result.performance]
            return replace(result, performance=records, charts=_timeless(result.charts))
        case _:
            return result


def results_without_series(results: Results) -> Results:
    """Return `results` without the SDFs on downloaded datasets, or on any that extend them."""
    restricted = _DOWNLOADED | {facts.name for facts in results.datasets if _has_downloads(facts)}
    boards = [_without_sdfs(b) if b.dataset in restricted else b for b in results.boards]
    return replace(results, boards=boards)


def _has_downloads(facts: DatasetFacts) -> bool:
    """Tell whether the table of a dataset's sources names one of the publishers' files."""
    cells = [cell for table in facts.tables for row in table.rows for cell in row]
    names = [Path(cell) for cell in cells if isinstance(cell, str) and "." in cell]
    return any(file.copies(names) for file in FILES)


def _without_sdfs(board: Board) -> Board:
    return replace(board, rows=[replace(row, sdf=None) for row in board.rows])


def _timeless(charts: Sequence[Chart]) -> list[Chart]:
    """Leave out the charts that have years across."""

    def over_time(chart: Chart) -> bool:
        across = [x for trace in chart.traces for x in trace.x if x is not None]
        return all(_EARLIEST_YEAR < x < _LATEST_YEAR for x in across)

    return [chart for chart in charts if not over_time(chart)]
