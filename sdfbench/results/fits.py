"""The stored result of `sdfbench fit`. Keys may be added; none is ever removed."""

from dataclasses import dataclass

from sdfbench.exhibits import Chart, Table
from sdfbench.results.boards import Board
from sdfbench.results.diagnostic import Diagnostic
from sdfbench.results.schema import SCHEMA, Provenance
from sdfbench.results.standings import Entry


@dataclass(kw_only=True)
class ParameterEstimate:
    """An estimate with its standard error and 95% interval, or the reason why it has none."""

    name: str
    estimate: float | None
    standard_error: float | None = None
    interval: tuple[float, float] | None = None
    reason: str = ""


@dataclass(kw_only=True)
class HeldOut:
    """The model's row as in a standing on the same data, or the reason why it has none.

    Its rival there is the best other built-in model of traded factors.
    """

    row: Entry | None = None
    rival_score: float | None = None
    attainable_sharpe: float | None = None
    reason: str = ""


@dataclass(kw_only=True)
class Fitted:
    """It extends the format of `run`, so that scripts find the row in the same place.

    `window_note` says so if the model's own window replaced the dataset's.
    """

    schema: int = SCHEMA
    provenance: Provenance
    boards: list[Board]
    parameters: list[ParameterEstimate]
    error_method: str
    tests: list[Diagnostic]
    tables: list[Table]
    charts: list[Chart]
    held_out: HeldOut | None = None
    window_note: str = ""
