"""The result of `benchmark`, `run` and `score`."""

import copy
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Self

import pandas as pd

from sdfbench.api.report import Report, entry, figure_titled
from sdfbench.errors import InputError, listed, unknown
from sdfbench.report import boards, charts, standings
from sdfbench.report.columns import chosen_columns
from sdfbench.report.document import Block, Heading, Paragraph
from sdfbench.report.paper import Section
from sdfbench.report.site import site_files
from sdfbench.results.boards import Board, Results, Row
from sdfbench.results.files import convert, read_json
from sdfbench.results.standings import Standing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SUMMARISED = ("score", "rank", "sharpe", "scale", "sharpe_real_time")


class Leaderboard(Report):
    """One or more boards. `boards[0].rows[0].hj` and so on mirror the keys of results.json.

    `board["ff3"]` is a model's row. That, and the methods that describe one board, need a result
    of one board; from several, choose one with `on`.
    """

    _kind = "results"

    def __init__(self, results: Results) -> None:
        self._results = results
        self._view: boards.View | None = None

    @property
    def standings(self) -> list[Standing]:
        """One for each track of `benchmark`; other results have none."""
        return self._results.standings

    def view(self, columns: str | Sequence[str] | None = None, *, verbose: bool = False) -> Self:
        """Return the result as the command line prints it.

        Args:
            columns: The boards' columns, by key or heading, or "all".
            verbose: Keep every note and warning. Otherwise only those on the user's own data stay.
        """
        other = copy.copy(self)
        other._view = boards.View(None if columns is None else chosen_columns(columns), verbose)
        return other

    @property
    def boards(self) -> list[Board]:
        return self._results.boards

    @property
    def warnings(self) -> list[str]:
        verbose = self._view is None or self._view.verbose
        where = defaultdict(list)
        for board in self.boards:
            for text in boards.warnings(board, verbose):
                where[text].append(board)
        tracks = defaultdict(list)
        for standing in self.standings if not self.boards else ():
            for text in standing.warnings:
                tracks[text].append(standing.track)
        return [
            *self._results.skipped,
            *(
                text if len(on) == len(self.standings) else f"[{listed(on)}] {text}"
                for text, on in tracks.items()
            ),
            *(
                text if len(on) == len(self.boards) else f"[{_place(on)}] {text}"
                for text, on in where.items()
            ),
        ]

    @property
    def notes(self) -> list[str]:
        verbose = self._view is None or self._view.verbose
        parts: list[Board | Standing] = [*self.boards, *self.standings]
        notes = (part.notes if verbose else part.file_notes for part in parts)
        return list(dict.fromkeys(note for some in notes for note in some))

    @property
    def failed(self) -> bool:
        parts: list[Board | Standing] = [*self.boards, *self.standings]
        return any(row.status == "failed" for part in parts for row in part.rows)

    def summary(self, statistic: str = "score") -> pd.DataFrame:
        """Return a statistic with a row for each model and a column for each track.

        It is NaN where a model has no rank. `statistic` is "score", "rank", "sharpe", "scale" or
        "sharpe_real_time".
        """
        if not self.standings:
            raise InputError("This result has no standings. sdfbench.benchmark() gives them.")
        if statistic not in _SUMMARISED:
            raise unknown("statistic", statistic, _SUMMARISED)
        return standings.summary_frame(self.standings, statistic)

    def to_frame(self) -> pd.DataFrame:
        """Return the standings if there are any, and otherwise the boards' rows."""
        if self.standings:
            return standings.to_frame(self.standings)
        return boards.to_frame(self._results)

    def on(self, board: int | str) -> "Leaderboard":
        """Return one board, by its position or by words of its title, such as "momentum"."""
        titles = [boards.title(one) for one in self.boards]
        if isinstance(board, str):
            wanted = set(_words(board))
            found = [i for i, title in enumerate(titles) if wanted <= set(_words(title))]
        else:
            found = [i for i in range(len(titles)) if board in (i, i - len(titles))]
        if len(found) != 1:
            choices = "; ".join(f"{i}: {titles[i]}" for i in found or range(len(titles)))
            raise InputError(f"{len(found)} boards match {board!r}. Choose from {choices}.")
        results = self._results
        chosen = [results.boards[found[0]]]
        return Leaderboard(
            Results(provenance=results.provenance, boards=chosen, datasets=results.datasets)
        )

    def __getitem__(self, model: str) -> Row:
        return entry({row.model: row for row in self._only.rows}, model)

    def __iter__(self) -> Iterator[str]:
        return (row.model for row in self._only.rows)

    def _ipython_key_completions_(self) -> list[str]:
        return list(self)

    def sdfs(self) -> pd.DataFrame:
        """Return each scored model's SDF, with one row a period."""
        board = self._only
        code = {"monthly": "M", "quarterly": "Q", "annual": "Y"}.get(board.frequency, "D")
        return self._by_model("sdf", pd.PeriodIndex(board.periods, freq=code, name="date"))

    def pricing_errors(self) -> pd.DataFrame:
        """Return E[mR] less the price, with one row a payoff and one column a model."""
        return self._by_model("pricing_errors", pd.Index(self._only.payoff_names, name="payoff"))

    def pairwise(self) -> pd.DataFrame:
        """Return the tests of equal distances; `gap` is the model's HJ² less its rival's."""
        rows = [[*p.models, p.gap, p.p_value, p.method, p.reason] for p in self._only.pairwise]
        columns = ["model", "rival", "gap", "p_value", "method", "reason"]
        return pd.DataFrame(rows, columns=columns).astype({"gap": float, "p_value": float})

    def plot(self, title: str = "", model: str | None = None) -> "Figure":
        """Return a chart as a matplotlib figure: the first whose title has these words in it.

        The default shows the distances. With `model`, the charts are that model's: its "SDF"
        over time, and its "predicted" returns.
        """
        if model is None:
            return super().plot(title)
        board, row = self._only, self[model]
        own = [*charts.sdf_over_time(board, row), *charts.predicted_returns(board, row)]
        return figure_titled(title, own)

    @property
    def _only(self) -> Board:
        if len(self.boards) != 1:
            raise InputError(
                f"This result has {len(self.boards)} boards. Choose one first, as in "
                "result.on(0), or by words of its title."
            )
        return self.boards[0]

    def _by_model(self, key: str, index: pd.Index) -> pd.DataFrame:
        columns = {row.model: values for row in self._only.rows if (values := getattr(row, key))}
        return pd.DataFrame(columns, index, dtype=float).rename_axis(columns="model")

    def _content(self) -> Results:
        return self._results

    def _annotated(self) -> list[Block]:
        return self.view()._annotated() if self._view is None else super()._annotated()

    def _document(self) -> list[Block]:
        view, blocks = self._view or boards.View(), []
        for standing in self.standings:
            blocks += standings.brief(standing, view.verbose)
        if len(self.standings) > 1:
            blocks.append(standings.summary_table(self.standings, view.verbose))
        if self.standings:
            blocks.append(Paragraph(standings.key(self.standings)))
        if view.verbose or view.columns or not self.standings:
            blocks += [block for board in self.boards for block in boards.brief(board, view)]
        return blocks

    def _exhibits(self) -> list[Section]:
        several = len(self.boards) > 1
        sections: list[Section] = []
        for standing in self.standings:
            heading = Heading(standings.title(standing))
            sections.append((standing.track, [heading, *standings.chart(standing)]))
        for board in self.boards:
            name = f"{board.track or board.dataset} {board.assets}" if several else ""
            drawn = [] if self.standings else charts.distances(board)
            sections.append((name, drawn))
        return sections

    def _pages(self) -> dict[str, str | bytes]:
        return site_files([self._results], columns=self._view.columns if self._view else None)


def _place(some: Sequence[Board]) -> str:
    """Name the boards on which a warning holds: one by its title, and several by dataset."""
    if len(some) == 1:
        return boards.title(some[0])
    return f"{len(some)} boards of {listed(dict.fromkeys(board.dataset for board in some))}"


def _words(title: str) -> list[str]:
    return title.lower().replace(",", " ").split()


def load_results(path: str | Path) -> Leaderboard:
    """Open a stored results.json, or the one in a folder."""
    file = Path(path).expanduser()
    file = file / "results.json" if file.is_dir() else file
    return Leaderboard(convert(read_json(file), Results, file))
