"""The columns of a leaderboard: how each statistic's cells are written, and which come first."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from sdfbench.errors import InputError, unknown
from sdfbench.exhibits import shown
from sdfbench.report.cells import MISSING, fixed, interval, percent, probability, show
from sdfbench.results.boards import Board, Row
from sdfbench.results.flags import LATER_DATA, Flag
from sdfbench.results.ranking import MEASURES
from sdfbench.results.row import STATISTICS
from sdfbench.results.statistics import Format, Statistic

_FORMATS: dict[Format, Callable[[Any], str]] = {
    "plain": show,
    "distance": fixed,
    "p-value": probability,
    "share": partial(percent, digits=1),
    "interval": partial(interval, form="{}-{}"),
}


@dataclass(frozen=True, kw_only=True)
class Column(Statistic):
    """A statistic, with the `key` of its field in a row."""

    key: str

    def text(self, row: Row) -> str:
        if self.key in _OWN_TEXT:
            return _OWN_TEXT[self.key](row)
        return _FORMATS[self.format](getattr(row, self.key))


def flags_of(row: Row) -> list[Flag]:
    """Return a row's flags. Older results mark only a full-sample series."""
    if row.look_ahead and not row.known_flags:
        return [LATER_DATA]
    return row.known_flags


def marks(row: Row) -> str:
    return "".join(flag.mark for flag in flags_of(row))


def _charged(row: Row) -> str:
    charged = row.n_params if row.n_params_charged is None else row.n_params_charged
    return MISSING if charged is None else shown(f"{round(charged, 1):g}", charged)


def _parameters(row: Row) -> str:
    if row.n_params == row.n_params_total:
        return show(row.n_params)
    return f"{row.n_params}/{row.n_params_total}"


def _beaten(row: Row) -> str:
    if not row.beaten_by:
        return "not tested" if row.p_beaten is None else ""
    first, *others = row.beaten_by
    return shown(f"{first} +{len(others)}" if others else first, "; ".join(row.beaten_by))


# The cells that draw on more than their own field.
_OWN_TEXT: dict[str, Callable[[Row], str]] = {
    "flags": marks,
    "n_params_charged": _charged,
    "n_params": _parameters,
    "beaten_by": _beaten,
}
COLUMNS = {key: Column(**vars(statistic), key=key) for key, statistic in STATISTICS.items()}
_LEADING = (
    *("rank", "model", "flags", "n_params_charged", "hj", "hj_interval", "hj_penalised"),
    *("p_placebo_penalised", "beaten_by"),
)
# Results that hold no penalised distance lead with what they have.
_OLDER = (
    *("rank", "model", "flags", "n_params", "hj", "hj_interval", "hj_plus", "hj_aic"),
    *("p_white", "p_hansen", "in_confidence_set"),
)


def leading_columns(board: Board) -> list[Column]:
    """Return the few columns that answer the question, and the one that ranks the board."""
    rows = board.scored()
    keys = list(_LEADING if any(row.hj_penalised is not None for row in rows) else _OLDER)
    if (measure := MEASURES[board.rank_by].key) not in keys:
        keys.insert(keys.index("hj"), measure)
    return [COLUMNS[key] for key in keys if key != "flags" or any(map(marks, rows))]


def chosen_columns(names: str | Sequence[str]) -> list[Column]:
    """Read keys, headings or "all", as a list or joined by commas. The model is always shown."""
    texts = [names] if isinstance(names, str) else names
    words = [_spelling(word) for text in texts for word in text.split(",") if word.strip()]
    if not words:
        raise InputError(f"No columns were named. Choose from: all, {', '.join(COLUMNS)}.")
    known = {_spelling(name): c for c in COLUMNS.values() for name in (c.heading, c.key)}
    known |= {name: COLUMNS[measure.key] for name, measure in MEASURES.items()}
    columns: list[Column] = []
    for word in words:
        if word != "all" and word not in known:
            raise unknown("column", word, ["all", *COLUMNS])
        columns += COLUMNS.values() if word == "all" else [known[word]]
    if COLUMNS["model"] not in columns:
        columns.insert(columns[0].key == "rank", COLUMNS["model"])
    return list(dict.fromkeys(columns))


def _spelling(name: str) -> str:
    return name.strip().lower().replace("_", "-").replace(" ", "-")
