"""The sheet on which our values are set beside a paper's, and its main claims are judged.

`data_file` describes the file that holds the published figures. The sheet never tells a
replication a published value:

    sheet = Sheet(Path(__file__).with_name("paper.toml"))
    with sheet.part("Table 2"):
        panel = run.dataset("us-quarterly-full")
        sheet.record("Table 2", "capm, six", distance)
        sheet.judge("lead", distance < rival, f"Here it has {distance:.2f}, against {rival:.2f}.")
    return sheet.findings()
"""

import math
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from pathlib import Path
from typing import SupportsFloat

import numpy as np
from numpy.typing import ArrayLike

from sdfbench import EstimationError, InputError, NotApplicable
from sdfbench.exhibits import Exhibit
from sdfbench.replication import Claim, ClaimVerdict, Comparison, Findings, NotBuilt, Verdict
from sdfbench_models.papers.data_file import Figure, read_paper

_CAUSE_UNKNOWN = "The cause of the gap is not known."
# A match shows little if its tolerance is more than this share of the published value.
_LOOSE = 0.5
_FEWEST_DRAWS = 15
# Decimal figures are not exact in binary, and a gap of just the tolerance is within it.
_ROUNDING = 1e-9


class _NotRun(NotApplicable):
    """A figure that a claim needs could not be run, and the report already says why."""


class Sheet:
    """A paper's published figures, each waiting for our value or for the reason why it has none."""

    def __init__(self, path: Path) -> None:
        paper = read_paper(path)
        self._figures, self._captions, self._stated = paper.figures, paper.captions, paper.claims
        self._rows: dict[tuple[str, str], Comparison] = {}
        self._claims: dict[str, Claim] = {}
        self._stopped: dict[str, str] = {}
        self._warnings: list[str] = []
        self._failures: list[str] = []
        for table, figures in self._figures.items():
            for item, figure in figures.items():
                if figure.unavailable:
                    self.skip(table, figure.unavailable, item)

    def items(self, table: str) -> list[str]:
        """Return the items of a table that still wait for a value."""
        return [item for item in self._table(table) if (table, item) not in self._rows]

    def record(
        self, table: str, item: str, ours: SupportsFloat, note: str = "", *, if_differs: str = ""
    ) -> None:
        """Enter our value. `note` always shows; `if_differs` replaces the data file's account."""
        figure, value = self._waiting(table, item), float(ours)
        tolerance = figure.tolerance or 0.0
        if not math.isfinite(value):
            self._enter(table, item, None, "differs", f"{note} Our value is {value}.")
        elif abs(value - figure.value) <= tolerance * (1 + _ROUNDING):
            loose = tolerance > _LOOSE * abs(figure.value) * (1 + _ROUNDING)
            self._enter(table, item, value, "inconclusive" if loose else "reproduced", note)
        else:
            account = if_differs or figure.if_differs or ("" if note else _CAUSE_UNKNOWN)
            self._enter(table, item, value, "differs", f"{note} {account}")

    def ours(self, table: str, item: str) -> float:
        """Return the value that we recorded for an item, or NaN if it was not finite."""
        ours = self._recorded(table, item).ours
        return math.nan if ours is None else ours

    def reproduced(self, table: str, *items: str) -> list[bool]:
        """Say whether each of these recorded items, or each in the table, was reproduced."""
        rows = [self._recorded(table, item) for item in items or self._table(table)]
        return [row.verdict == "reproduced" for row in rows]

    def judge(self, name: str, holds: ArrayLike, evidence: str) -> None:
        """Decide a claim by one condition, or by several. It holds in part if only some are met.

        `evidence` gives our figures in a sentence or two.
        """
        met = np.asarray(holds)
        if met.dtype != bool or not met.size:
            raise ValueError(f"Judge the claim {name!r} by one or more truth values.")
        verdict: ClaimVerdict = (
            "holds" if met.all() else "holds in part" if met.any() else "does not hold"
        )
        self._decide(name, verdict, evidence)

    def has_draws(self, name: str, draws: int) -> bool:
        """Say whether a claim can rest on an interval from these draws. If not, set it aside."""
        if draws < _FEWEST_DRAWS:
            reason = f"Its interval needs {_FEWEST_DRAWS} draws, and has {draws}. Raise --draws."
            self._decide(name, "cannot be run here", reason)
        return draws >= _FEWEST_DRAWS

    def skip(self, table: str, reason: str, *items: str) -> None:
        """Mark these items, or all that still wait in the table, as "cannot be run here"."""
        for item in items or self.items(table):
            self._waiting(table, item)
            self._enter(table, item, None, "cannot be run here", reason)

    @contextmanager
    def part(self, *tables: str, containing: str = "") -> Iterator[None]:
        """Run a block that fills in `tables`, or only their items `containing` some text.

        If the data are missing or an estimation fails, the block ends there, the items that
        still wait get the reason, and the rest of the paper goes on. So does a claim that rests
        on one of the tables and is never judged.
        """
        for table in tables:
            self._table(table)
        try:
            yield
        except _NotRun as missing:
            for table in tables:
                self._stopped.setdefault(table, str(missing))
        except (NotBuilt, NotApplicable, EstimationError) as error:
            failed = isinstance(error, EstimationError)
            reason = f"The estimation failed. {error}" if failed else str(error)
            if failed:
                self._failures.append(f"{', '.join(tables)}: {reason}")
            else:
                self._warnings.append(f"Some figures cannot be run here. {reason}")
            for table in tables:
                self._stopped.setdefault(table, reason)
                if items := [item for item in self.items(table) if containing in item]:
                    self.skip(table, reason, *items)

    def findings(
        self, notes: Sequence[str] = (), exhibits: Sequence[Exhibit] = (), sample: str = ""
    ) -> Findings:
        """Return the rows in the data file's order. No figure or claim may be left out."""
        keys = [(table, item) for table, figures in self._figures.items() for item in figures]
        if missing := [": ".join(key) for key in keys if key not in self._rows]:
            raise ValueError(f"These figures were neither recorded nor skipped: {missing}.")
        return Findings(
            rows=[self._rows[key] for key in keys],
            claims=[self._claim(name) for name in self._stated],
            captions=self._captions,
            sample=sample,
            notes=list(notes),
            exhibits=list(exhibits),
            warnings=list(dict.fromkeys(self._warnings)),
            failures=self._failures,
        )

    def _recorded(self, table: str, item: str) -> Comparison:
        """A row that could not be run stops the part that asks for it, with the row's reason."""
        row = self._rows.get((table, item))
        if row is None:
            raise ValueError(f"Nothing is recorded for {item!r} in {table}.")
        if row.verdict == "cannot be run here":
            raise _NotRun(row.note)
        return row

    def _decide(self, name: str, verdict: ClaimVerdict, evidence: str) -> None:
        if name not in self._stated:
            raise _unknown("claim", name, self._stated)
        if name in self._claims:
            raise ValueError(f"The claim {name!r} already has a verdict.")
        statement = self._stated[name].statement
        self._claims[name] = Claim(statement=statement, verdict=verdict, evidence=evidence)

    def _claim(self, name: str) -> Claim:
        if name in self._claims:
            return self._claims[name]
        stated = self._stated[name]
        reasons = [self._stopped[table] for table in stated.tables if table in self._stopped]
        if not reasons:
            raise ValueError(f"The claim {name!r} was not judged.")
        return Claim(statement=stated.statement, verdict="cannot be run here", evidence=reasons[0])

    def _table(self, name: str) -> dict[str, Figure]:
        if name not in self._figures:
            raise _unknown("published table", name, self._figures)
        return self._figures[name]

    def _waiting(self, table: str, item: str) -> Figure:
        figures = self._table(table)
        if item not in figures:
            raise _unknown(f"item of {table}:", item, figures)
        if (table, item) in self._rows:
            raise ValueError(f"{table} already has a verdict on {item!r}.")
        return figures[item]

    def _enter(
        self, table: str, item: str, ours: float | None, verdict: Verdict, note: str
    ) -> None:
        figure = self._figures[table][item]
        self._rows[table, item] = Comparison(
            table=table,
            item=item,
            published=figure.value,
            ours=ours,
            tolerance=figure.tolerance,
            verdict=verdict,
            note=note.strip(),
            standard_error=figure.standard_error,
        )


def span(values: ArrayLike, style: str) -> str:
    """Write the range of some figures for a claim's evidence, such as "0.45 to 0.47"."""
    low, high = (format(end(np.asarray(values)), style) for end in (np.min, np.max))
    return low if low == high else f"{low} to {high}"


def _unknown(kind: str, name: str, choices: Collection[str]) -> InputError:
    close = get_close_matches(name, choices, n=1)
    hint = f"Did you mean {close[0]!r}?" if close else f"Choose from {[*choices]}."
    return InputError(f"Unknown {kind} {name!r}. {hint}")
