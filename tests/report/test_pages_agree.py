"""A page's sentences agree with its tables and charts."""

from dataclasses import replace

import sdfbench
from sdfbench.report import boards, portfolios, recovery
from sdfbench.report.columns import COLUMNS
from sdfbench.report.names import Names
from sdfbench.report.site import board_tables
from sdfbench.report.site.places import place
from sdfbench.results.files import read_stored
from sdfbench.results.portfolios import BACKTEST_SHARES
from sdfbench.results.recovery import USELESS, Competitor, Ranking
from sdfbench.results.row import STATISTICS


def test_the_model_that_a_verdict_calls_best_heads_the_table(stored):
    results = read_stored(stored["quarterly"])
    [board] = results.boards
    best, other = boards.in_verdict_order(board)[:2]
    assert board.verdict[0].startswith(f"{best.model} ")
    best.rank, other.rank = 5, 1
    table = board_tables.leading(place([results], Names()).others[0]).table
    first = dict(zip(table.columns, table.rows[0], strict=True))
    assert (first["#"], first["model"], first["HJ rank"]) == (1, best.model, "5")


def test_a_beaten_model_in_the_confidence_set_is_explained(stored):
    [board] = read_stored(stored["quarterly"]).boards
    columns = [COLUMNS["in_confidence_set"]]
    for row in board.scored():
        row.in_confidence_set = not row.beaten_by
    assert boards.disagreement(board, columns) == ""
    board["constant"].in_confidence_set = True
    assert 'confidence set: constant. Go by "beaten by".' in boards.disagreement(board, columns)


def test_a_test_that_rejects_too_often_on_whole_boards_is_counted(stored):
    def said(rate):
        true = Competitor(model="ccapm", failures=0, spec_rejects=rate)
        useless = Competitor(model=USELESS, failures=0)
        size = {"assets": 10, "periods": 200, "reps": 200}
        cell = Ranking(economy="e", entered="ccapm", truth="ccapm", models=[true, useless], **size)
        cases = recovery._size_cases(replace(result, error_rates=[], rankings=[cell]))
        return [case.too_high for case in cases]

    result = read_stored(stored["recovery"])
    assert (said(0.07), said(0.22)) == ([False], [True])


def test_the_latest_share_is_set_beside_the_end_of_the_backtest(stored):
    result = read_stored(stored["portfolio"])
    [chart] = [b for b in portfolios.document(result) if getattr(b, "title", "") == BACKTEST_SHARES]
    assert f"The share of {result.current.share:.1%} uses the whole sample" in chart.note
    assert f"the rule ends at {chart.traces[0].y[-1]:.1f}%" in chart.note


def test_every_declared_statistic_is_a_column_of_the_table_and_of_the_csv(stored):
    result = sdfbench.load_results(stored["quarterly"])
    header = result.view("all").render("markdown")
    assert all(statistic.heading in header.replace("\\", "") for statistic in STATISTICS.values())
    assert set(STATISTICS) - set(result.to_frame().columns) == {"hj_interval"}
