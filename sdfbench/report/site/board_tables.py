"""A board's tables as its page shows them: a few columns first, and the best values marked."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from sdfbench.exhibits import Cell, Table
from sdfbench.report import boards, charts
from sdfbench.report.columns import COLUMNS, Column, leading_columns, marks
from sdfbench.report.columns import flags_of as flags_of
from sdfbench.report.document import Block, Bullets, Details, LinkedTable
from sdfbench.report.scales import clipped_ranges
from sdfbench.report.site.places import PlacedBoard
from sdfbench.report.widgets import Bar, Look, Place, StyledTable
from sdfbench.results.boards import BEATING, SIGNIFICANCE, Board, Row
from sdfbench.results.flags import FLAGS, Flag
from sdfbench.results.ranking import MEASURES

BEATS = (
    f"A model beats another if its HJ is lower by more than noise, at {BEATING:.0%} after "
    "correcting for the number of rivals."
)
_LEAD = (
    "HJ is the Hansen-Jagannathan distance: the largest pricing error that a model's stochastic "
    "discount factor (SDF) leaves on any portfolio of these assets. Lower is better."
)
_SHADED = "Shaded: the best of the economic models that compete."
_ORDER = (
    "Economic models come first, numbered by the penalised distance, and then any statistical "
    "rivals, which are built from the test assets, and any rows that do not compete."
)
# Results without a penalised distance hold an interval that is not corrected for noise.
_PLAIN_INTERVAL = "A 95% interval for HJ, which holds if the model is false."
_PLACE = replace(COLUMNS["rank"], meaning=f"The place in the verdict. {_ORDER}")
_HJ_RANK = replace(
    COLUMNS["rank"], heading="HJ rank", gloss="of all rows", meaning="The rank of all rows by HJ."
)
_DECIMALS = 7


def flag_names(flags: Iterable[Flag]) -> str:
    return ", ".join(flag.name for flag in flags)


def flag_meaning(flag: Flag) -> str:
    if flag.excludes:
        return f"{flag.meaning} It beats no one, and is kept out of the board's verdict."
    return flag.meaning


def flag_key(used: Iterable[Flag]) -> list[str]:
    """Explain each of the marks, gravest first."""
    wanted = set(used)
    return [f"{f.mark} ({f.name}): {flag_meaning(f)}" for f in FLAGS.values() if f in wanted]


def leading(placed: PlacedBoard) -> StyledTable:
    board, columns = placed.board, _leading_columns(placed)
    order = f"Ranked by {MEASURES[board.rank_by].name}."
    if _follows_verdict(placed):
        order = _ORDER
    flags = boards.flag_counts(map(marks, board.scored())) if COLUMNS["flags"] in columns else ""
    note = " ".join(filter(None, [order, boards.scope(board), boards.draws(board), flags]))
    table = replace(_table(placed, "Leaderboard", columns, note), lead=_LEAD)
    if COLUMNS["hj_interval"] not in columns:
        return replace(table, filtered=True)
    bars = _bars(placed, columns.index(COLUMNS["hj_interval"]))
    legend = f"{table.legend} Where bars are drawn, the dot is HJ"
    if any(row.hj_penalised is not None for row in board.scored()):
        legend += " and the square the penalised distance"
    return replace(table, looks={**table.looks, **bars}, filtered=True, legend=f"{legend}.")


def folded(placed: PlacedBoard) -> list[Block]:
    """Return the columns that do not lead, and what every column means."""
    board, first = placed.board, _leading_columns(placed)
    keys = {column.key for column in first}
    rest = [c for c in COLUMNS.values() if c.key not in keys and _has(board, c)]
    tests = [c for c in rest if c.format == "p-value" or c.key == "in_confidence_set"]
    groups = {"More columns": [c for c in rest if c not in tests], "Tests": tests}
    blocks: list[Block] = []
    for name, columns in groups.items():
        if columns:
            note = boards.disagreement(board, columns)
            table = _table(placed, name, [COLUMNS["model"], *columns], note)
            summary = f"{name}: {', '.join(column.heading for column in columns)}"
            blocks.append(Details(summary, [table, Bullets(boards.gaps(board, columns))]))
    meanings = [f"{column.heading}: {_meaning(board, column)}" for column in (*first, *rest)]
    return [*blocks, Details("What each column means", [Bullets(meanings)])]


def beats(board: Board, model: str) -> list[str]:
    return [row.model for row in board.scored() if model in row.beaten_by]


def who_beats_whom(placed: PlacedBoard) -> list[Block]:
    board = placed.board
    wins = {row.model: losers for row in board.scored() if (losers := beats(board, row.model))}
    wins = dict(sorted(wins.items(), key=lambda pair: -len(pair[1])))
    if not wins:
        return []
    rows: list[list[Cell]] = [[model, len(lost), ", ".join(lost)] for model, lost in wins.items()]
    note = f"{BEATS} A model that is not listed beats no one."
    links = {(r, 0): placed.model_paths[model] for r, model in enumerate(wins)}
    units = "Wins are counts of models."
    table = Table("Who beats whom", ["model", "wins", "beats"], rows, note, units=units)
    return [LinkedTable(table, links)]


def pairwise(board: Board) -> LinkedTable:
    at = {row.model: i for i, row in enumerate(board.scored())}
    marked = frozenset(
        (at[a], 1 + at[b])
        for pair in board.pairwise
        if pair.p_value is not None and pair.p_value <= SIGNIFICANCE
        for a, b in (pair.models, pair.models[::-1])
    )
    return StyledTable(boards.pairwise_matrix(board), marked=marked, legend="Shaded: 5% or less.")


def _follows_verdict(placed: PlacedBoard) -> bool:
    """The rows follow the verdict, unless the user chose the columns or another measure."""
    board = placed.board
    penalised = any(row.hj_penalised is not None for row in board.scored())
    return penalised and board.rank_by in ("hj", "penalised") and not placed.columns


def _rows(placed: PlacedBoard) -> list[Row]:
    board = placed.board
    return boards.in_verdict_order(board) if _follows_verdict(placed) else board.scored()


def _leading_columns(placed: PlacedBoard) -> list[Column]:
    columns = list(placed.columns or leading_columns(placed.board))
    if _follows_verdict(placed):
        columns[0] = _PLACE
        if placed.board.rank_by == "hj":
            columns.insert(columns.index(COLUMNS["hj"]) + 1, _HJ_RANK)
    return columns


def place(row: Row, rows: Sequence[Row]) -> int | None:
    """Return a row's place among the economic models that compete, as the verdict has it."""
    distances = {
        one.model: round(one.hj_penalised or 0, _DECIMALS) for one in boards.contenders(rows)
    }
    if row.model not in distances:
        return None
    return 1 + sum(other < distances[row.model] for other in distances.values())


def _table(placed: PlacedBoard, title: str, columns: Sequence[Column], note: str) -> StyledTable:
    board, rows = placed.board, _rows(placed)
    at = {column.key: c for c, column in enumerate(columns)}
    looks = {(-1, c): Look(hint=_meaning(board, column)) for c, column in enumerate(columns)}
    kinds = {}
    for r, row in enumerate(rows):
        if row.statistical:
            kinds[r], looks[r, at["model"]] = "statistical", Look(badge="statistical")
        if not row.competes:
            kinds[r], looks[r, at["model"]] = "aside", Look(badge="not competing")
        if "flags" in at and marks(row):
            looks[r, at["flags"]] = Look(hint=flag_names(flags_of(row)))
        if "beaten_by" in at and len(row.beaten_by) > 1:
            looks[r, at["beaten_by"]] = Look(hint=", ".join(row.beaten_by))
    cells = [[place(row, rows) if c is _PLACE else c.text(row) for c in columns] for row in rows]
    units = boards.UNITS
    if all(column.format not in ("distance", "interval") for column in columns):
        units = "The tests are given as p-values."
    note = f"{note} {boards.key(board, columns)}".strip()
    return StyledTable(
        Table(title, [column.heading for column in columns], cells, note, units=units),
        links={(r, at["model"]): placed.model_paths[row.model] for r, row in enumerate(rows)},
        marked=frozenset(_best(rows, columns)),
        looks=looks,
        kinds=kinds,
        names=at["model"],
        keywords={
            r: f"{placed.keys.get(row.model, '')} {row.family}" for r, row in enumerate(rows)
        },
        legend=_SHADED,
    )


def _bars(placed: PlacedBoard, column: int) -> dict[Place, Look]:
    """Draw the distances from zero to the largest that is not an outlier."""
    chart = charts.distances(placed.board)[0]
    numbers = [x for series in chart.traces for x in (*series.x, *series.upper) if x]
    top = (clipped_ranges(chart)[0] or (0, max(numbers, default=1)))[1]
    looks = {}
    for r, row in enumerate(_rows(placed)):
        hj = (row.hj or 0) / top
        low, high = (end / top for end in row.hj_interval or (0, 0))
        penalised = None if row.hj_penalised is None else row.hj_penalised / top
        looks[r, column] = Look(bar=Bar(hj, low, high, zero=0, second=penalised))
    return looks


def _best(rows: Sequence[Row], columns: Sequence[Column]) -> Iterable[Place]:
    """Yield the cells that read the same as their column's best, unless they all do."""
    for c, column in enumerate(columns):
        field = [row for row in boards.contenders(rows) if getattr(row, column.key) is not None]
        texts = {row.model: column.text(row) for row in field}
        if column.best and len(set(texts.values())) > 1:
            choose = min if column.best == "low" else max
            best = texts[choose(field, key=lambda row: getattr(row, column.key)).model]
            yield from ((r, c) for r, row in enumerate(rows) if texts.get(row.model) == best)


def _has(board: Board, column: Column) -> bool:
    """Tell whether any row has the statistic, or a reason to lack it. Older results lack some."""
    return any(
        getattr(row, column.key) not in (None, [], "other") or column.key in row.reasons
        for row in board.scored()
    )


def _meaning(board: Board, column: Column) -> str:
    older = column.key == "hj_interval" and not _has(board, COLUMNS["hj_penalised"])
    return _PLAIN_INTERVAL if older else column.meaning
